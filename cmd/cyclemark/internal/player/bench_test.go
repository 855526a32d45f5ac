//go:build browser

package player

import (
	"flag"
	"fmt"
	"net/http"
	"slices"
	"testing"
	"time"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/cdproto/performance"
	"github.com/chromedp/chromedp"

	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/browsertest"
)

var slowLink = flag.String("link", "", "the `URL` of a link on this machine, for BenchmarkChromiumOnASlowLine")

// BenchmarkChromiumOnASlowLine opens a link at 1.5 Mb/s with nothing cached, presses
// Play at once, and watches a second for each iteration.
func BenchmarkChromiumOnASlowLine(b *testing.B) {
	address, w := *slowLink, browsertest.Open(b)
	if address == "" {
		address = serve(b, media, func(w http.ResponseWriter) { WritePage(w, film()) }).URL + link
	}
	call(b, w, network.EmulateNetworkConditionsByRule, network.EmulateNetworkConditionsByRuleParams{
		MatchedNetworkConditions: []*network.Conditions{{Latency: 40, DownloadThroughput: 1.5e6 / 8, UploadThroughput: 0.75e6 / 8}},
	})
	call(b, w, page.AddScriptToEvaluateOnNewDocument, page.AddScriptToEvaluateOnNewDocumentParams{Source: `
		var began = 0, stalls = 0;
		addEventListener("loadstart", event => event.target.play().catch(() => {}), {capture: true, once: true});
		addEventListener("playing", () => began ||= performance.now(), true);
		addEventListener("waiting", () => stalls += began > 0, true);`})
	w.Go(address)
	w.Until("began")
	for b.Loop() {
		time.Sleep(time.Second)
	}
	b.ReportMetric(browsertest.Value[float64](w, "began / 1000"), "s-to-start")
	b.ReportMetric(browsertest.Value[float64](w, "stalls"), "stalls")
	b.ReportMetric(browsertest.Value[float64](w, element+".videoHeight"), "lines")
	if testing.Verbose() {
		b.Log(browsertest.Value[string](w, `performance.getEntriesByType("resource").slice(0, 30).
			map(r => [r.name.split("/").pop(), r.transferSize, r.startTime | 0, r.responseEnd | 0].join(" ")).join("; ")`))
	}
}

// BenchmarkChromiumLayer gives the main thread's time for each frame, with
// the layer and without, and the frames that were dropped.
func BenchmarkChromiumLayer(b *testing.B) {
	for _, layer := range []string{"", film().Layer} {
		b.Run(fmt.Sprintf("layer=%t", layer != ""), func(b *testing.B) {
			p := film()
			p.Layer = layer
			w := open(b, servePage(b, p))
			call(b, w, performance.Enable, performance.EnableParams{TimeDomain: performance.EnableTimeDomainThreadTicks})
			busy := func() float64 {
				metrics := call(b, w, performance.GetMetrics, cdp.Empty{}).Metrics
				return metrics[slices.IndexFunc(metrics, func(m *performance.Metric) bool { return m.Name == "TaskDuration" })].Value
			}
			w.Run(element + `.loop = true; await ` + element + `.play()`)
			w.Until(element + `.buffered.end(0) > 39`)
			frames := func() [2]float64 {
				return browsertest.Value[[2]float64](w, `(q => [q.totalVideoFrames, q.droppedVideoFrames])(`+element+`.getVideoPlaybackQuality())`)
			}
			start, before := busy(), frames()
			for b.Loop() {
				time.Sleep(time.Second)
			}
			after := frames()
			b.ReportMetric(1000*(busy()-start)/(after[0]-before[0]), "main-ms/frame")
			b.ReportMetric(after[1]-before[1], "dropped")
		})
	}
}

func call[P, R any](t testing.TB, w browsertest.Window, command cdp.Command[P, R], params P) R {
	t.Helper()
	result, err := chromedp.Call(w.Context, command, params)
	must(t, err)
	return result
}
