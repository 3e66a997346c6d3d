"""The shell without ROS: scenario files, bags, reports and scans."""
