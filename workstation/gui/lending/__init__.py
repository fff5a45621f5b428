"""The screens of securities lending."""
