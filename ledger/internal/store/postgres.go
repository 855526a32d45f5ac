package store

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
)

// postgresConnections is the most that one process takes.
const postgresConnections = 8

// connectPostgres keeps nothing in a session: no named statement, lock or LISTEN. So a
// pooler such as PgBouncer may give each transaction another connection.
func connectPostgres(_ context.Context, address string) (*Store, error) {
	config, err := pgx.ParseConfig(address)
	if err != nil { // its text may quote a password
		return nil, errors.New("the database's URL cannot be read; its form is postgres://USER:PASSWORD@HOST:PORT/DATABASE, with special characters percent-encoded")
	}
	if config.ConnectTimeout == 0 {
		config.ConnectTimeout = 10 * time.Second
	}
	config.DefaultQueryExecMode = pgx.QueryExecModeCacheDescribe
	db := stdlib.OpenDB(*config)
	db.SetMaxOpenConns(postgresConnections)
	db.SetMaxIdleConns(postgresConnections / 2)
	name := fmt.Sprintf("PostgreSQL database %s on %s:%d", config.Database, config.Host, config.Port)
	return &Store{Name: name, reader: db, writer: db, Queries: Queries{Postgres: true}}, nil
}
