"""What runs the assets: the job, its schedule and sensors, and the command line."""
