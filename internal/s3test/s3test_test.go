package s3test

import (
	"io"
	"os"
	"strings"
	"testing"

	"github.com/minio/minio-go/v7"
)

func TestAServerTakesThePlaceOfTheMachinesOwn(t *testing.T) {
	t.Setenv("AWS_EC2_METADATA_DISABLED", "true")
	t.Setenv("AWS_ENDPOINT_URL_S3", "http://127.0.0.1:1")
	s := Start(t)
	if s.Setenv(t); os.Getenv("AWS_ENDPOINT_URL_S3") != "" || os.Getenv("AWS_ENDPOINT_URL") != s.Endpoint {
		t.Error("the machine's own endpoint is still set")
	}
	if _, err := s.Client.Client.PutObject(t.Context(), s.Bucket, "a", strings.NewReader("text"), 4, minio.PutObjectOptions{}); err != nil {
		t.Fatal(err)
	}
	body, _, _, err := s.Client.GetObject(t.Context(), s.Bucket, "a", minio.GetObjectOptions{})
	if err != nil {
		t.Fatal(err)
	}
	defer body.Close() //nolint:errcheck // it was only read
	if text, err := io.ReadAll(body); string(text) != "text" {
		t.Errorf("got %q, %v", text, err)
	}
}
