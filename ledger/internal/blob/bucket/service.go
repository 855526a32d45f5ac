package bucket

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"strings"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	awshttp "github.com/aws/aws-sdk-go-v2/aws/transport/http"
	"github.com/aws/aws-sdk-go-v2/config"
	"github.com/aws/smithy-go/logging"
	"github.com/minio/minio-go/v7"
	"github.com/minio/minio-go/v7/pkg/credentials"
)

// service is the server that has the bucket.
type service struct {
	endpoint string
	// quick gives up within about a second of a server that is down, since a viewer may be
	// waiting. patient takes about five.
	quick, patient *minio.Core
}

// findService leaves the search to AWS's own library. minio-go's has no roles in
// profiles and no endpoints, and ignores AWS_EC2_METADATA_DISABLED.
func findService(ctx context.Context) (s service, err error) {
	settings, err := config.LoadDefaultConfig(ctx, config.WithLogger(logging.Nop{}),
		config.WithCredentialsCacheOptions(func(o *aws.CredentialsCacheOptions) { o.ExpiryWindow = 5 * time.Minute }))
	if err != nil {
		return s, fmt.Errorf("the AWS settings cannot be read: %s; check the AWS_ variables, and the files in ~/.aws", err.Error())
	}
	s.endpoint = findEndpoint(ctx, settings)
	server, err := url.Parse(s.endpoint)
	if err != nil || server.Scheme != "http" && server.Scheme != "https" || server.Host == "" || server.User != nil || len(server.Path) > 1 {
		return s, errors.New("the endpoint, as in AWS_ENDPOINT_URL, must be https://HOST or http://HOST:PORT, with no bucket or password in it")
	}
	transport, err := minio.DefaultTransport(server.Scheme == "https")
	if err != nil {
		return s, err
	}
	transport.MaxIdleConnsPerHost = 2 * maxFetches
	if own, ok := settings.HTTPClient.(*awshttp.BuildableClient); ok && server.Scheme == "https" {
		if secure := own.GetTransport().TLSClientConfig; secure != nil && secure.RootCAs != nil {
			transport.TLSClientConfig.RootCAs = secure.RootCAs // from AWS_CA_BUNDLE
		}
	}
	// With no region, minio-go asks the bucket for its own.
	options := minio.Options{Creds: credentials.New(keys{settings.Credentials}), Secure: server.Scheme == "https", Transport: transport, Region: settings.Region}
	if s.patient, err = minio.NewCore(server.Host, &options); err == nil {
		options.MaxRetries = 4
		s.quick, err = minio.NewCore(server.Host, &options)
	}
	return s, err
}

// findEndpoint takes the variables before the profile, and in each S3's own endpoint before
// that of all services.
func findEndpoint(ctx context.Context, settings aws.Config) string {
	usual := "https://s3.amazonaws.com" // minio-go turns it into the region's
	if strings.HasPrefix(settings.Region, "cn-") {
		usual = "https://s3." + settings.Region + ".amazonaws.com.cn"
	}
	if ignore, _, _ := config.GetIgnoreConfiguredEndpoints(ctx, settings.ConfigSources); ignore {
		return usual
	}
	var profiles string
	for _, source := range settings.ConfigSources {
		if profile, ok := source.(config.SharedConfig); ok {
			profiles, _, _ = profile.GetServiceBaseEndpoint(ctx, "S3")
		}
	}
	return cmp.Or(os.Getenv("AWS_ENDPOINT_URL_S3"), os.Getenv("AWS_ENDPOINT_URL"), profiles, aws.ToString(settings.BaseEndpoint), usual)
}

// keys hands AWS's credentials to minio-go.
type keys struct{ provider aws.CredentialsProvider }

// noKeys is the failure to find any.
type noKeys struct{ error }

// IsExpired leaves the caching and renewing to the provider.
func (keys) IsExpired() bool { return true }

func (k keys) Retrieve() (credentials.Value, error) { return k.RetrieveWithCredContext(nil) }

func (k keys) RetrieveWithCredContext(*credentials.CredContext) (credentials.Value, error) {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	found, err := k.provider.Retrieve(ctx)
	if err != nil {
		return credentials.Value{}, noKeys{err}
	}
	return credentials.Value{
		AccessKeyID: found.AccessKeyID, SecretAccessKey: found.SecretAccessKey, SessionToken: found.SessionToken, SignerType: credentials.SignatureV4,
	}, nil
}

// explain says what could not be done, and what to mend. It wraps no cause but ctx's
// error and [fs.ErrNotExist]: a broken line or a missing token file must not pass for a
// short or a missing object.
func (b *Bucket) explain(ctx context.Context, verb, name string, err error) error {
	what := strings.TrimSuffix(b.String()+"/"+name, "/")
	answer, answered := errors.AsType[minio.ErrorResponse](err)
	_, keyless := errors.AsType[noKeys](err)
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	_, unreached := errors.AsType[*url.Error](err)
	var advice string
	switch code := answer.Code; {
	case err == nil:
		return nil
	case ctx.Err() != nil:
		return ctx.Err()
	case code == minio.NoSuchKey && verb == "read":
		return &fs.PathError{Op: verb, Path: what, Err: fs.ErrNotExist}
	case keyless:
		advice = "no credentials were found; set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE"
	case code == minio.NoSuchBucket:
		advice = fmt.Sprintf("%s has no such bucket; make it, or mend its name or AWS_ENDPOINT_URL", b.endpoint)
	case code == "InvalidAccessKeyId", code == "SignatureDoesNotMatch", code == "InvalidToken", code == "ExpiredToken":
		advice = fmt.Sprintf("%s does not accept the credentials; check AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or the profile", b.endpoint)
	case code == "RequestTimeTooSkewed":
		advice = "set this machine's clock"
	case code == minio.AuthorizationHeaderMalformed, code == minio.InvalidRegion, answer.StatusCode == 301:
		advice = "set AWS_REGION to " + cmp.Or(answer.Region, "the bucket's region")
	case code == minio.AccessDenied:
		advice = "allow these credentials s3:GetObject, s3:PutObject, s3:DeleteObject, s3:AbortMultipartUpload and s3:ListBucket there"
	case untrusted:
		advice = "name the certificate's authority in AWS_CA_BUNDLE"
	case unreached, answered && answer.StatusCode >= 500, errors.Is(err, context.DeadlineExceeded):
		advice = fmt.Sprintf("if this lasts, check that %s is up, and is the endpoint that you mean", b.endpoint)
	default:
		return fmt.Errorf("cannot %s %s: %s", verb, what, err.Error())
	}
	return fmt.Errorf("cannot %s %s (%s): %s", verb, what, strings.TrimSuffix(err.Error(), "."), advice)
}
