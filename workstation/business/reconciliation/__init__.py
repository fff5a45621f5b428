"""Our books against B3's files, each as of its own time and within its own scope."""
