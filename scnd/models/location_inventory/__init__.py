"""Warehouse location with capacity levels and inventory: Nasiri, Davoudpour and Karimi."""
