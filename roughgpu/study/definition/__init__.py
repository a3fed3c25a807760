"""What a study file says: its settings, and a flow with uncertain inputs."""
