"""The home: raw store, ledger, table contracts, partitions and releases."""
