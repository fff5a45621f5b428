"""Two queues on an AMQP 0-9-1 broker. docs/links.md says what it asks of the broker."""
