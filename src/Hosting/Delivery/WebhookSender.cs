using System.Buffers;
using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;

namespace TopologyDsl.Hosting;

/// <summary>Posts events to one endpoint, as Standard Webhooks lays down.</summary>
internal sealed class WebhookSender : IRecipient, IDisposable
{
    private const string SecretPrefix = "whsec_";

    private readonly Uri _url;
    private readonly byte[][] _keys;
    private readonly HttpClient _client;

    /// <param name="webhook">The endpoint.</param>
    /// <param name="number">Its place among the endpoints, from 1.</param>
    public WebhookSender(Webhook webhook, int number)
    {
        _url = webhook.Url;
        if (_url is not { IsAbsoluteUri: true, Scheme: "http" or "https" })
            throw new InvalidOperationException($"The URL of webhook {number} must begin with http:// or https://.");

        // A URL's path often holds a token, so it is neither logged nor stored.
        Label = $"webhook {number} at {_url.Authority}";
        Name = $"webhook {Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(_url.AbsoluteUri)))[..16]}";
        _keys = [.. webhook.Secret.Trim().Split(' ').Select(KeyOf)];

        var handler = new SocketsHttpHandler
        {
            AllowAutoRedirect = false,
            UseCookies = false,
            UseProxy = !_url.IsLoopback,
            PooledConnectionLifetime = TimeSpan.FromMinutes(5),
        };
        _client = new(handler) { Timeout = TimeSpan.FromSeconds(15) };
        _client.DefaultRequestHeaders.UserAgent.Add(new("TopologyDsl", productVersion: null));
        if (_url.UserInfo.Length > 0)
        {
            byte[] credentials = Encoding.UTF8.GetBytes(Uri.UnescapeDataString(_url.UserInfo));
            _client.DefaultRequestHeaders.Authorization = new("Basic", Convert.ToBase64String(credentials));
        }
    }

    public string Name { get; }

    public string Label { get; }

    /// <summary>The value of the header <c>webhook-signature</c> for one key.</summary>
    public static string Sign(byte[] key, string id, string timestamp, ReadOnlySpan<byte> body) =>
        "v1," + Convert.ToBase64String(HMACSHA256.HashData(key, (byte[])[.. Encoding.ASCII.GetBytes($"{id}.{timestamp}."), .. body]));

    public async Task DeliverAsync(long sequence, ReadOnlyMemory<byte> line, CancellationToken cancellation)
    {
        // After a restore, a sequence number may come again for another event, which a receiver must not drop as a repeat.
        string id = $"evt_{sequence}_{Convert.ToHexStringLower(SHA256.HashData(line.Span).AsSpan(0, 8))}";
        string timestamp = DateTimeOffset.UtcNow.ToUnixTimeSeconds().ToString(CultureInfo.InvariantCulture);
        byte[] body = BodyOf(line.Span);
        using var request = new HttpRequestMessage(HttpMethod.Post, _url)
        {
            Content = new ByteArrayContent(body) { Headers = { ContentType = new("application/json") } },
            Headers =
            {
                { "webhook-id", id },
                { "webhook-timestamp", timestamp },
                { "webhook-signature", string.Join(' ', _keys.Select(key => Sign(key, id, timestamp, body))) },
            },
        };

        using var response = await _client.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, cancellation);
        if (response.IsSuccessStatusCode)
            return;

        int status = (int)response.StatusCode;
        var retry = response.Headers.RetryAfter;
        TimeSpan? slowDown = status is 429 or 502 or 504 ? TimeSpan.FromSeconds(1) : null;
        throw new UndeliveredException($"it answered {status}{(status is >= 300 and < 400 ? ", and redirects are not followed" : "")}")
        {
            IsGone = status == 410,
            RetryAfter = retry?.Delta ?? (retry?.Date - DateTimeOffset.UtcNow) ?? slowDown,
        };
    }

    public void Dispose() => _client.Dispose();

    private static byte[] BodyOf(ReadOnlySpan<byte> line)
    {
        var told = new TopologyEvent(line);
        var body = new ArrayBufferWriter<byte>();
        using var json = new Utf8JsonWriter(body);
        string rule = string.Concat(told.Rule.Select(each => char.IsAsciiLetterOrDigit(each) ? each : '_'));
        json.WriteStartObject();
        json.WriteString("type", $"{rule}.{(told.Kind == TransitionKind.Enter ? "enter" : "exit")}");
        json.WriteValue("timestamp", told.Time ?? DateTimeOffset.UtcNow);
        json.WritePropertyName("data");
        json.WriteRawValue(line, skipInputValidation: true);
        json.WriteEndObject();
        json.Flush();
        return body.WrittenSpan.ToArray();
    }

    private byte[] KeyOf(string secret)
    {
        byte[] key = new byte[64];
        string encoded = secret.StartsWith(SecretPrefix, StringComparison.Ordinal) ? secret[SecretPrefix.Length..] : secret;
        return Convert.TryFromBase64String(encoded, key, out int length) && length >= 24
            ? key[..length]
            : throw new InvalidOperationException(
                $"The secret of {Label} must be whsec_ and the base64 of 24 to 64 bytes. Make one with: "
                    + "echo whsec_$(openssl rand -base64 32)"
            );
    }
}
