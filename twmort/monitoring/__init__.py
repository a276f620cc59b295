"""Whether the pipeline is sound: status, freshness, metrics and alerts."""
