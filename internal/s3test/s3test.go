// Package s3test runs an S3 server of a test's own, SeaweedFS, on free ports of the
// loopback interface. `scripts/setup.sh seaweedfs` installs it.
package s3test

import (
	"context"
	"crypto/rand"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/minio/minio-go/v7"
	"github.com/minio/minio-go/v7/pkg/credentials"

	"github.com/cyclemark/cyclemark/internal/testserver"
)

const (
	bucket    = "films"
	region    = "us-east-1"
	accessKey = "owner"
)

// Server has one bucket. Its Kill and Resume keep its objects and its ports. SeaweedFS
// warms up for 15 seconds, which Resume waits for, and which an early upload may.
type Server struct {
	*testserver.Process
	// Endpoint is such as http://127.0.0.1:8333.
	Endpoint string
	// Bucket and Client let a test look at the objects, or damage them.
	Bucket string
	Client *minio.Core

	secret, folder string
}

// Start starts a server, which takes some seconds. It fails the test if SeaweedFS is missing.
func Start(t testing.TB) *Server {
	t.Helper()
	ports := testserver.Ports(t, 8)
	host := fmt.Sprint("127.0.0.1:", ports[6])
	s := &Server{Endpoint: "http://" + host, Bucket: bucket, secret: rand.Text(), folder: t.TempDir()}
	users := fmt.Sprintf(`{"identities": [{"name": "owner", "credentials": [{"accessKey": %q, "secretKey": %q}], "actions": ["Admin", "Read", "Write", "List"]}]}`,
		accessKey, s.secret)
	err := os.WriteFile(filepath.Join(s.folder, "users.json"), []byte(users), 0o600)
	if err == nil {
		s.Client, err = minio.NewCore(host, &minio.Options{Creds: credentials.NewStaticV4(accessKey, s.secret, ""), Region: region, MaxRetries: 1})
	}
	if err != nil {
		t.Fatal(err)
	}
	args := strings.Fields(`-logtostderr server -dir=. -ip=127.0.0.1 -ip.bind=127.0.0.1 -master.telemetry=false -master.peers=none
		-master.volumeSizeLimitMB=1024 -volume.max=100 -volume.minFreeSpace=101MiB -filer.localSocket=filer.sock
		-s3 -s3.config=users.json -s3.port.iceberg=0 -s3.localSocket=s3.sock`)
	for i, part := range []string{"master", "volume", "filer", "s3"} {
		t.Cleanup(func() { _ = os.Remove(fmt.Sprintf("/tmp/seaweedfs-%s-grpc-%d.sock", part, ports[2*i+1])) }) // no flag moves it
		args = append(args, fmt.Sprintf("-%s.port=%d", part, ports[2*i]), fmt.Sprintf("-%s.port.grpc=%d", part, ports[2*i+1]))
	}
	s.Process = testserver.Start(t, s.folder, testserver.Find(t, "seaweedfs", "weed"), args, s.ready)
	return s
}

// ready stores an object and reads it back, since the port answers before the volumes do.
func (s *Server) ready() bool {
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Second)
	defer cancel()
	_ = s.Client.MakeBucket(ctx, bucket, minio.MakeBucketOptions{}) // it may exist
	if _, err := s.Client.Client.PutObject(ctx, bucket, "ready", strings.NewReader("yes"), 3, minio.PutObjectOptions{}); err != nil {
		return false
	}
	body, _, _, err := s.Client.GetObject(ctx, bucket, "ready", minio.GetObjectOptions{})
	if err != nil {
		return false
	}
	defer body.Close() //nolint:errcheck // it was only read
	text, _ := io.ReadAll(body)
	return string(text) == "yes" && s.Client.RemoveObject(ctx, bucket, "ready", minio.RemoveObjectOptions{}) == nil
}

// NewURL returns s3://BUCKET/PREFIX, with a prefix that nothing has used.
func (s *Server) NewURL() string { return "s3://" + bucket + "/" + strings.ToLower(rand.Text()) }

// Env returns the variables, as NAME=VALUE, that lead AWS's tools to this server and
// keep them from the machine's own settings and from its metadata service. They go last
// in a command's environment.
func (s *Server) Env() []string {
	none := filepath.Join(s.folder, "none")
	env := []string{
		"AWS_EC2_METADATA_DISABLED=true", "AWS_ENDPOINT_URL=" + s.Endpoint, "AWS_REGION=" + region,
		"AWS_ACCESS_KEY_ID=" + accessKey, "AWS_SECRET_ACCESS_KEY=" + s.secret, "AWS_CONFIG_FILE=" + none, "AWS_SHARED_CREDENTIALS_FILE=" + none,
	}
	var cleared []string
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "AWS_") && name != "AWS_EC2_METADATA_DISABLED" {
			cleared = append(cleared, name+"=")
		}
	}
	return append(cleared, env...)
}

// Setenv sets [Server.Env] in this process until the test ends. Such a test cannot be parallel.
func (s *Server) Setenv(t testing.TB) {
	for _, variable := range s.Env() {
		name, value, _ := strings.Cut(variable, "=")
		t.Setenv(name, value)
	}
}
