// Package audit holds the record of a request, and shows each reader as much of it as that reader sees.
package audit
