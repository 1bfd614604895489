"""The workspace: immutable Parquet files, published by manifests."""
