using System.Text;
using Microsoft.AspNetCore.Http.Features;

namespace FleetService;

internal static class Routes
{
    public static void Map(WebApplication app)
    {
        app.MapPost("/positions", async (HttpRequest request, Writer writer) =>
            await ApplyAsync(request, writer, CommandKind.Positions, await ReadAsync(request))
        );
        app.MapPost("/zones", async (HttpRequest request, Writer writer) =>
            await ApplyAsync(request, writer, CommandKind.Zones, await ReadAsync(request))
        );
        app.MapDelete("/trucks/{id?}", (HttpRequest request, Writer writer) => RemoveAsync(request, writer, CommandKind.RemoveTruck));
        app.MapDelete("/zones/{id?}", (HttpRequest request, Writer writer) => RemoveAsync(request, writer, CommandKind.RemoveZone));
        app.MapGet("/trucks/{id}/zones", ZonesAsync);
        app.MapGet("/trucks/zones", ZonesAsync);
        app.MapGet("/events", (HttpContext context, EventStream events) => events.SendAsync(context));
        app.MapGet("/health", (Writer writer) =>
            writer.IsOpen ? Results.Text("Healthy") : Results.Problem(statusCode: StatusCodes.Status503ServiceUnavailable)
        );
    }

    private static Task<Receipt> RemoveAsync(HttpRequest request, Writer writer, CommandKind kind) =>
        ApplyAsync(request, writer, kind, Encoding.UTF8.GetBytes(IdOf(request, segment: ^1)));

    private static Task<string[]> ZonesAsync(HttpRequest request, Writer writer)
    {
        string id = IdOf(request, segment: ^2);
        return writer.SubmitAsync(ledger => ledger.ZonesOf(id));
    }

    /// <summary>The query takes what no path can hold, such as "..".</summary>
    private static string IdOf(HttpRequest request, Index segment)
    {
        if (request.RouteValues["id"] is not string id)
            return request.Query["id"] is [{ Length: > 0 } given] ? given : throw new Refusal("Give one id, in the path or as ?id=.");
        if (!id.Contains('%'))
            return id;

        // The server decodes everything but %2F, so its path has the same text for "a/b" and "a%2Fb".
        string target = request.HttpContext.Features.GetRequiredFeature<IHttpRequestFeature>().RawTarget;
        return Uri.UnescapeDataString(target.Split('?')[0].TrimEnd('/').Split('/')[segment]);
    }

    private static Task<Receipt> ApplyAsync(HttpRequest request, Writer writer, CommandKind kind, byte[] body)
    {
        string? key = request.Headers["Idempotency-Key"].FirstOrDefault();
        if (key is { Length: 0 or > 256 })
            throw new Refusal("An Idempotency-Key has 1 to 256 characters.");
        var command = new Command(kind, body, DateTimeOffset.UtcNow);
        var edit = command.Parse();
        return writer.SubmitAsync(ledger => ledger.Apply(command, edit, key));
    }

    private static async Task<byte[]> ReadAsync(HttpRequest request)
    {
        if (!request.HasJsonContentType())
        {
            throw new Refusal(
                "The Content-Type must be application/json or application/geo+json.",
                StatusCodes.Status415UnsupportedMediaType
            );
        }

        using var body = new MemoryStream();
        await request.Body.CopyToAsync(body, request.HttpContext.RequestAborted);
        return body.ToArray();
    }
}
