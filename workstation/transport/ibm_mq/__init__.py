"""Two queues on an IBM MQ queue manager. docs/ibm-mq.md says what has and has not been tried."""
