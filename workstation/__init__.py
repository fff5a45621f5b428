"""B3 Workstation. Scripts use `workstation.service`; every other module is private."""
