"""Real-time earthquake shaking and damage estimates."""
