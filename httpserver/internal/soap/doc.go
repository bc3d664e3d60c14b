// Package soap is the SOAP 1.1 front end, modelled on the administration
// interface of OneSpan Authentication Server. It decides nothing: it turns each
// command into at most one write of the directory, made as the caller.
//
// [Decode] reads a request, [Call.Serve] runs it, and a [Reply] writes the
// answer. Package httpserver stands around them with credentials, TLS and limits.
//
// A record is an entry seen through the fields of its kind. users.go,
// authenticators.go and containers.go hold the fields and commands of each kind,
// and execute.go and query.go what all kinds share.
package soap
