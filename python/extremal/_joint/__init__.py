"""Two variables at once: joint periods, responses and contours."""
