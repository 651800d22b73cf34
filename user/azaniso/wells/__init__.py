"""The well tie: from NMO velocity and eta to vp0, delta and epsilon in depth."""
