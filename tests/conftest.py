import os

# Set before Qt is imported, so the tests need no display and open no window.
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
