"""One-way wave-equation imaging in 2-D VTI media, and velocity analysis on its images (Li)."""
