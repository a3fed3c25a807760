"""The roughgpu command."""
