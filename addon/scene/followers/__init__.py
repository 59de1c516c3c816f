"""What walkers, decorators and sweeps share: their path, their ground, and plain meshes."""
