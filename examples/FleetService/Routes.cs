using System.Text;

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
        app.MapDelete("/trucks/{id}", (string id, HttpRequest request, Writer writer) =>
            ApplyAsync(request, writer, CommandKind.RemoveTruck, Encoding.UTF8.GetBytes(id))
        );
        app.MapDelete("/zones/{id}", (string id, HttpRequest request, Writer writer) =>
            ApplyAsync(request, writer, CommandKind.RemoveZone, Encoding.UTF8.GetBytes(id))
        );
        app.MapGet("/trucks/{id}/zones", (string id, Writer writer) => writer.SubmitAsync(ledger => ledger.ZonesOf(id)));
        app.MapGet("/events", (HttpContext context, EventStream events) => events.SendAsync(context));
        app.MapGet("/health", (Writer writer) =>
            writer.IsOpen ? Results.Text("Healthy") : Results.Problem(statusCode: StatusCodes.Status503ServiceUnavailable)
        );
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
