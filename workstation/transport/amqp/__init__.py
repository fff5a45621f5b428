"""Two queues on an AMQP 0-9-1 broker. docs/amqp.md says what it asks of the broker."""
