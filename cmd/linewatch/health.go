package main

import (
	"crypto/tls"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"linewatch/internal/config"
)

func healthCommand() *cobra.Command {
	return withConfig(&cobra.Command{Use: "health", Short: "Ask the server on this computer whether it can write; for a container's health check", Args: cobra.NoArgs},
		func(cmd *cobra.Command, c config.Config, _ []string) error {
			host, port, _ := net.SplitHostPort(c.Listen)
			if host == "" || net.ParseIP(host).IsUnspecified() {
				host = "127.0.0.1"
			}
			scheme := "http://"
			if c.TLS.Cert != "" {
				scheme = "https://"
			}
			// The certificate names the computer as others call it, and nothing secret is sent or learnt.
			client := http.Client{Timeout: 5 * time.Second, Transport: &http.Transport{TLSClientConfig: &tls.Config{InsecureSkipVerify: true}}}
			response, err := client.Get(scheme + net.JoinHostPort(host, port) + "/healthz")
			if err != nil {
				return err
			}
			defer response.Body.Close()
			text, _ := io.ReadAll(io.LimitReader(response.Body, 1000))
			if response.StatusCode != http.StatusOK {
				return fmt.Errorf("%s", strings.TrimSpace(string(text)))
			}
			say(cmd, "ok")
			return nil
		})
}
