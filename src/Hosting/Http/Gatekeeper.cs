using System.Net;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.WebUtilities;
using Microsoft.Extensions.Configuration;

namespace TopologyDsl.Hosting;

/// <summary>Who may call a route.</summary>
internal enum Access
{
    /// <summary>It needs the API key.</summary>
    Operator,

    /// <summary>Either key will do, and may be in the URL, since tracker apps cannot all set a header.</summary>
    Device,

    /// <summary>It holds no data, so it needs no key, and a link on another site may lead to it.</summary>
    Page,
}

/// <summary>Checks who may call, and turns every refusal into problem details.</summary>
internal sealed class Gatekeeper(ServerOptions options, ServerMetrics metrics)
{
    private readonly byte[]? _apiKey = string.IsNullOrEmpty(options.ApiKey) ? null : Hash(options.ApiKey);
    private readonly byte[]? _deviceKey = string.IsNullOrEmpty(options.DeviceKey) ? null : Hash(options.DeviceKey);

    /// <summary>For before the server binds.</summary>
    public void CheckAddresses(IConfiguration configuration)
    {
        if (_apiKey is not null || options.AllowsAnyCaller)
            return;

        var urls = (configuration["urls"] ?? "").Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        foreach (string url in urls)
        {
            if (!(Uri.TryCreate(url, UriKind.Absolute, out var parsed) && IsLoopback(parsed.Host)))
                throw new InvalidOperationException($"{url} is not a loopback address, so it needs an API key.");
        }
    }

    public RequestDelegate Guard(RequestDelegate route, Access access) =>
        async context =>
        {
            try
            {
                Admit(context, access);
                await route(context);
            }
            catch (RequestRefusedException refusal) when (!context.Response.HasStarted)
            {
                await RefuseAsync(context, refusal.Message, refusal.Status);
            }
            catch (BadHttpRequestException fault) when (!context.Response.HasStarted)
            {
                await RefuseAsync(context, fault.Message, fault.StatusCode);
            }
            catch (RequestRefusedException)
            {
                // Half an answer must not pass for a whole one.
                context.Abort();
            }
        };

    private static byte[] Hash(string key) => SHA256.HashData(Encoding.UTF8.GetBytes(key));

    private static bool IsLoopback(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || (IPAddress.TryParse(host, out var address) && IPAddress.IsLoopback(address));

    /// <summary>A browser says where a request comes from in one of three ways. An image's has no Origin.</summary>
    private static bool ComesFromAnotherSite(HttpRequest request)
    {
        var headers = request.Headers;
        if (headers["Sec-Fetch-Site"] is [{ } site] && site is not ("same-origin" or "none"))
            return true;

        string? page = headers.Origin.Count > 0 ? headers.Origin.ToString() : headers.Referer.FirstOrDefault();
        return page is not null
            && !(
                Uri.TryCreate(page, UriKind.Absolute, out var url)
                && url.Authority.Equals(request.Host.Value, StringComparison.OrdinalIgnoreCase)
            );
    }

    private static IEnumerable<string?> KeysIn(HttpRequest request, Access access)
    {
        yield return request.Headers["X-Api-Key"];
        if (access == Access.Device && request.Query["key"] is [{ } inUrl, ..])
        {
            // A plus that was not escaped has become a space.
            yield return inUrl;
            yield return inUrl.Replace(' ', '+');
        }

        if (request.Headers.Authorization.ToString().Split(' ', count: 2) is not [var scheme, var credentials])
            yield break;

        byte[] decoded = new byte[credentials.Length];
        if (scheme.Equals("Bearer", StringComparison.OrdinalIgnoreCase))
            yield return credentials;
        else if (Convert.TryFromBase64String(credentials, decoded, out int length))
            yield return Encoding.UTF8.GetString(decoded, 0, length).Split(':', count: 2)[^1];
    }

    private void Admit(HttpContext context, Access access)
    {
        if (options.AllowsAnyCaller)
            return;

        if (_apiKey is not null)
        {
            if (access != Access.Page && !KeysIn(context.Request, access).Any(key => Opens(key, access)))
            {
                throw new RequestRefusedException(
                    "The key is missing or wrong. Send it as X-Api-Key, or from a tracker app as ?key=.",
                    401
                );
            }
            return;
        }

        // The name counts too, or a web page could reach the server by pointing its own name at loopback.
        if (context.Connection.LocalIpAddress is not { } local || !IPAddress.IsLoopback(local) || !IsLoopback(context.Request.Host.Host))
            throw new RequestRefusedException("With no API key set, the server answers only to a loopback address and name.", 403);
        if (access != Access.Page && ComesFromAnotherSite(context.Request))
            throw new RequestRefusedException("With no API key set, the server does not answer pages from other sites.", 403);
    }

    private bool Opens(string? key, Access access)
    {
        if (string.IsNullOrEmpty(key))
            return false;

        byte[] hash = Hash(key);
        return CryptographicOperations.FixedTimeEquals(hash, _apiKey)
            || (access == Access.Device && CryptographicOperations.FixedTimeEquals(hash, _deviceKey));
    }

    private Task RefuseAsync(HttpContext context, string detail, int status)
    {
        metrics.Refusals.Add(1, KeyValuePair.Create<string, object?>("status", status));
        context.Response.StatusCode = status;
        if (status >= StatusCodes.Status429TooManyRequests)
            context.Response.Headers.RetryAfter = "1";
        return context.Response.WriteJsonAsync(
            json =>
            {
                json.WriteString("title", ReasonPhrases.GetReasonPhrase(status));
                json.WriteNumber("status", status);
                json.WriteString("detail", detail);
            },
            "application/problem+json"
        );
    }
}
