"""What is done with the sounds of a scan: choosing among them, and finding the equal ones."""
