// Package metrics counts a server's requests and its ledger's jobs, for Prometheus. No label
// holds a name, a title or a link.
package metrics

import (
	"context"
	"net/http"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/cyclemark/cyclemark/ledger"
)

// Metrics answers a scrape. It is safe for concurrent use.
type Metrics struct {
	http.Handler
	requests, bytes *prometheus.CounterVec
	seconds         *prometheus.HistogramVec
}

// New returns those of one server.
func New(l *ledger.Ledger) *Metrics {
	route, registry := []string{"route"}, prometheus.NewRegistry()
	m := &Metrics{
		Handler: promhttp.HandlerFor(registry, promhttp.HandlerOpts{}),
		requests: prometheus.NewCounterVec(prometheus.CounterOpts{
			Name: "cyclemark_http_requests_total", Help: "Requests that this server has answered.",
		}, []string{"route", "code"}),
		bytes: prometheus.NewCounterVec(prometheus.CounterOpts{
			Name: "cyclemark_http_response_bytes_total", Help: "Bytes of the bodies that this server has sent.",
		}, route),
		seconds: prometheus.NewHistogramVec(prometheus.HistogramOpts{
			Name: "cyclemark_http_request_duration_seconds", Help: "Time from a request to the last byte of its answer.",
			Buckets: prometheus.ExponentialBuckets(0.001, 4, 9),
		}, route),
	}
	registry.MustRegister(m.requests, m.bytes, m.seconds, newJobs(l),
		collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return m
}

// Observe counts a request. route is a pattern, and never a path.
func (m *Metrics) Observe(route string, status int, bytes int64, took time.Duration) {
	m.requests.WithLabelValues(route, strconv.Itoa(status)).Inc()
	m.bytes.WithLabelValues(route).Add(float64(bytes))
	m.seconds.WithLabelValues(route).Observe(took.Seconds())
}

// jobs asks the database at each scrape, and so covers workers on other machines.
type jobs struct {
	ledger                     *ledger.Ledger
	up, queue, encodes, traces *prometheus.Desc
}

func newJobs(l *ledger.Ledger) jobs {
	return jobs{
		l,
		prometheus.NewDesc("cyclemark_database_up", "1 if the database answers.", nil, nil),
		prometheus.NewDesc("cyclemark_queue_jobs", "The ledger's jobs that wait or run.", []string{"kind"}, nil),
		prometheus.NewDesc("cyclemark_encodes", "The ledger's files, and pieces of streams.", []string{"kind", "state"}, nil),
		prometheus.NewDesc("cyclemark_traces", "The ledger's kept traces.", []string{"state"}, nil),
	}
}

func (j jobs) Describe(to chan<- *prometheus.Desc) {
	for _, desc := range []*prometheus.Desc{j.up, j.queue, j.encodes, j.traces} {
		to <- desc
	}
}

func (j jobs) Collect(to chan<- prometheus.Metric) {
	gauge := func(desc *prometheus.Desc, value int, labels ...string) {
		to <- prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, float64(value), labels...)
	}
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Second) // half of Prometheus's own default
	defer cancel()
	counts, err := j.ledger.JobCounts(ctx)
	if err != nil {
		gauge(j.up, 0)
		return
	}
	gauge(j.up, 1)
	traceStates := map[ledger.State]string{ledger.Pending: "pending", ledger.Ready: "done", ledger.Failed: "failed"}
	for _, t := range counts {
		if t.State == ledger.Pending {
			gauge(j.queue, t.Count, t.Kind)
		}
		if t.Kind == "file" || t.Kind == "piece" {
			gauge(j.encodes, t.Count, t.Kind, string(t.State))
		} else if t.Kind == "trace" && traceStates[t.State] != "" {
			gauge(j.traces, t.Count, traceStates[t.State])
		}
	}
}
