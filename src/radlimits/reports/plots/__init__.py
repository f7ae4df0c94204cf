"""Pictures of fits. Only this folder imports matplotlib, and its callers import it late."""
