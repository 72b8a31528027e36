"""`wedmweb up`: starts, watches and stops every process."""
