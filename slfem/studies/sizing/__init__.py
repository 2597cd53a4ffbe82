"""The searches: removal depth, design, partial factors and charts."""
