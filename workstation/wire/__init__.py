"""Bytes to messages and back. The only user of lxml and xmlschema."""
