using System.Net;
using System.Security.Cryptography;
using System.Text;

namespace FleetService;

/// <summary>Checks who may call, and turns every refusal into problem details.</summary>
internal sealed class Gatekeeper(Settings settings)
{
    private readonly byte[]? _keyHash = string.IsNullOrEmpty(settings.ApiKey) ? null : Hash(settings.ApiKey);

    public async Task InvokeAsync(HttpContext context, RequestDelegate next)
    {
        try
        {
            if (context.Request.Path != "/health")
                Admit(context);
            await next(context);
        }
        catch (Exception fault) when (fault is Refusal or BadHttpRequestException && !context.Response.HasStarted)
        {
            int status = (fault as Refusal)?.Status ?? ((BadHttpRequestException)fault).StatusCode;
            if (status is StatusCodes.Status429TooManyRequests or StatusCodes.Status503ServiceUnavailable)
                context.Response.Headers.RetryAfter = "1";
            await TypedResults.Problem(fault.Message, statusCode: status).ExecuteAsync(context);
        }
    }

    private static byte[] Hash(string key) => SHA256.HashData(Encoding.UTF8.GetBytes(key));

    private void Admit(HttpContext context)
    {
        if (_keyHash is not null)
        {
            if (!CryptographicOperations.FixedTimeEquals(_keyHash, Hash(context.Request.Headers["X-Api-Key"].ToString())))
                throw new Refusal("The X-Api-Key header is missing or wrong.", StatusCodes.Status401Unauthorized);
        }
        else if (
            context.Connection.LocalIpAddress is not { } local
            || !IPAddress.IsLoopback(local)
            || !Settings.IsLoopback(context.Request.Host.Host)
        )
        {
            // The name counts too, or a web page could reach the service by pointing its own name at loopback.
            throw new Refusal(
                "With no API key set, the service answers only to a loopback address and name.",
                StatusCodes.Status403Forbidden
            );
        }
    }
}
