package main

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"net/url"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/api"
	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/metrics"
	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/pages"
	"github.com/cyclemark/cyclemark/cmd/internal/cli"
	"github.com/cyclemark/cyclemark/ledger"
)

const aboutServe = `Serves the recipients' links, and pages from which to add titles, issue, revoke and
trace. It prints the link that logs you in to those pages. It also works the queue,
and answers /api/v1/ and /metrics for whoever has a token: see cyclemark token.

It speaks plain HTTP. For anyone beyond this machine, put it behind a TLS proxy and
give that address as --url. Its log is JSON, on standard error.`

const defaultAddress = "127.0.0.1:8080"

type serveFlags struct {
	listen   string
	url      url.URL
	uploadGB float64
	noWorker bool
	origins  []string
	cdn      string
}

func (p *place) serveCommand() *cobra.Command {
	var f serveFlags
	cmd := &cobra.Command{
		Use: "serve [--listen ADDRESS] [flags]", Short: "Serve the links, and pages to run it all from", Long: aboutServe,
		Args: takes(0, 0, "no arguments"),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if !(f.uploadGB > 0 && f.uploadGB <= 1e6) {
				return cli.Usage(cmd, fmt.Errorf("--max-upload must be above 0 and at most a million, not %v", f.uploadGB))
			}
			if site, err := publicURL(); err != nil {
				return err
			} else if f.url.Host == "" && site != "" {
				f.url, _ = pages.ParseURL(site)
			}
			listener, err := net.Listen("tcp", f.listen)
			if err != nil {
				return cli.Hint(err, "--listen HOST:PORT chooses another address")
			}
			defer listener.Close() //nolint:errcheck // Serve has closed it, if it began
			return p.using(cmd, true, func(l *ledger.Ledger) error { return f.run(cmd, l, listener) })
		},
	}
	set := cmd.Flags()
	f.listen = defaultAddress
	set.Func("listen", "listen on `ADDRESS` (default: "+defaultAddress+")", nonEmpty(&f.listen))
	set.Func("url", "the `URL` at which people reach it, such as https://screeners.example.org (default: $CYCLEMARK_URL)", func(given string) (err error) {
		f.url, err = pages.ParseURL(given)
		return err
	})
	set.Func("allow-origin", "let the site at `ORIGIN`, such as https://example.org, play links or frame their pages; it may be repeated", func(given string) error {
		origin, err := pages.ParseOrigin(given)
		f.origins = append(f.origins, origin)
		return err
	})
	set.Func("cdn", "list the streams' segments at the CDN at `URL`, which fetches /v/ from this server; a leak must then be longer, and a revoked viewer may play on for 12 hours", func(given string) (err error) {
		f.cdn, err = pages.ParseOrigin(given)
		return err
	})
	set.Float64Var(&f.uploadGB, "max-upload", 50, "refuse an upload of more than `GB` gigabytes")
	set.BoolVar(&f.noWorker, "no-worker", false, "leave the encoding to cyclemark worker")
	for _, name := range []string{"listen", "url", "allow-origin", "cdn", "max-upload"} {
		cli.Choices(cmd, name)
	}
	return cmd
}

func (f *serveFlags) run(cmd *cobra.Command, l *ledger.Ledger, listener net.Listener) error {
	log := slog.New(slog.NewJSONHandler(cmd.ErrOrStderr(), nil))
	counted := metrics.New(l)
	site, err := pages.New(l, pages.Options{URL: f.url, MaxUpload: int64(f.uploadGB * 1e9), Log: log, Origins: f.origins, CDN: f.cdn, Observe: counted.Observe})
	if err != nil {
		return err
	}
	site.API = api.New(l, api.Options{Site: f.url.String(), MaxUpload: site.MaxUpload, Stall: site.Stall(), Log: log, Metrics: counted, Admit: site.Admit})
	address, _ := listener.Addr().(*net.TCPAddr)
	if !address.IP.IsLoopback() && f.url.Scheme != "https" {
		log.Warn("links and the login travel unencrypted; put a TLS proxy in front, and give its address as --url")
	}
	if address.IP.IsUnspecified() {
		address = &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: address.Port}
	}
	log.Info("listening", "address", listener.Addr().String())
	fmt.Fprintf(cmd.OutOrStdout(), "Log in with this link, and give it to nobody:\n%s\n", site.LoginLink(address.String()))

	ctx, stop := context.WithCancel(cmd.Context())
	var working sync.WaitGroup
	defer working.Wait()
	defer stop()
	working.Go(func() { work(ctx, l, log, f.noWorker) })
	return site.Serve(ctx, listener)
}

// work starts its worker again when that gives up, since one missing master must not
// stop the other titles for good.
func work(ctx context.Context, l *ledger.Ledger, log *slog.Logger, noEncoding bool) {
	const pause = 5 * time.Second
	options := ledger.WorkOptions{
		NoEncoding: noEncoding,
		Warn:       func(message string) { log.Warn(message) },
		// A file's name and a mail server's answer may tell of a person, and no erasure reaches a log.
		Finished: func(_ string, err error) {
			if err != nil {
				log.Error("a job has failed; the pages and cyclemark list say why")
			} else {
				log.Info("made")
			}
		},
	}
	for ctx.Err() == nil {
		if err := l.Work(ctx, options); ctx.Err() == nil {
			log.Error("the worker has stopped, and will start again", "error", err)
		}
		select {
		case <-ctx.Done():
		case <-time.After(pause):
		}
	}
}
