"""Models of whole populations: differential equations, and the burden of disease."""
