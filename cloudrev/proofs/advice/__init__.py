"""What the checker says when it refuses a step. Nothing here can make a step, or change a verdict."""
