"""PostgreSQL on three machines: Patroni promotes the synchronous standby, and etcd says who is the primary."""
