using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Microsoft.AspNetCore.Http.Features;
using TopologyDsl.Hosting;

namespace FleetService;

/// <summary>An API of the service's own over the server, which has its usual routes under <c>/topo</c>.</summary>
internal static class Routes
{
    public static void Map(WebApplication app)
    {
        var guarded = app.MapGroup("").RequireTopologyAccess();
        guarded.MapPost("/positions", (HttpRequest request, TopologyServer server) =>
            PostAsync(request, server, WireJson.Default.PositionBatch, Positions.ToBatch)
        );
        guarded.MapPost("/zones", (HttpRequest request, TopologyServer server) =>
            PostAsync(request, server, WireJson.Default.ZoneCollection, GeoJsonZones.ToBatch)
        );
        guarded.MapDelete("/trucks/{id?}", (HttpRequest request, TopologyServer server) => RemoveAsync(request, server, "trucks"));
        guarded.MapDelete("/zones/{id?}", (HttpRequest request, TopologyServer server) => RemoveAsync(request, server, "zones"));
        guarded.MapGet("/trucks/{id}/zones", ZonesAsync);
        guarded.MapGet("/trucks/zones", ZonesAsync);
        guarded.MapGet("/events", (HttpContext context, TopologyServer server) => server.StreamEventsAsync(context, ZoneEvent.Format));
        app.MapGet("/health", (TopologyServer server) =>
            server.IsRunning ? Results.Text("Healthy") : Results.Problem(statusCode: StatusCodes.Status503ServiceUnavailable)
        );
    }

    private static Task<Answer> RemoveAsync(HttpRequest request, TopologyServer server, string layer)
    {
        string id = IdOf(request, segment: ^1);
        return SendAsync(request, server, new([new(layer, id) { IsRemoval = true }]) { Request = Encoding.UTF8.GetBytes($"{layer}/{id}") });
    }

    private static Task<string[]> ZonesAsync(HttpRequest request, TopologyServer server)
    {
        string id = IdOf(request, segment: ^2);
        return server.ReadAsync(
            (Fleet fleet) =>
                fleet.Trucks.Contains(id)
                    ? fleet.InZone.GetSources(id).Order(StringComparer.Ordinal).ToArray()
                    : throw new RequestRefusedException($"There is no truck '{id}'.", StatusCodes.Status404NotFound)
        );
    }

    /// <summary>The query takes what no path can hold, such as "..".</summary>
    private static string IdOf(HttpRequest request, Index segment)
    {
        if (request.RouteValues["id"] is not string id)
        {
            return request.Query["id"] is [{ Length: > 0 } given]
                ? given
                : throw new RequestRefusedException("Give one id, in the path or as ?id=.");
        }
        if (!id.Contains('%'))
            return id;

        // The server decodes everything but %2F, so its path has the same text for "a/b" and "a%2Fb".
        string target = request.HttpContext.Features.GetRequiredFeature<IHttpRequestFeature>().RawTarget;
        return Uri.UnescapeDataString(target.Split('?')[0].TrimEnd('/').Split('/')[segment]);
    }

    private static async Task<Answer> PostAsync<T>(
        HttpRequest request,
        TopologyServer server,
        JsonTypeInfo<T> type,
        Func<T, EditBatch> toBatch
    )
    {
        if (!request.HasJsonContentType())
        {
            throw new RequestRefusedException(
                "The Content-Type must be application/json or application/geo+json.",
                StatusCodes.Status415UnsupportedMediaType
            );
        }

        using var buffer = new MemoryStream();
        await request.Body.CopyToAsync(buffer, request.HttpContext.RequestAborted);
        byte[] body = buffer.ToArray();
        return await SendAsync(request, server, toBatch(Parse(body, type)) with { Request = body });
    }

    private static T Parse<T>(ReadOnlySpan<byte> json, JsonTypeInfo<T> type)
    {
        try
        {
            return JsonSerializer.Deserialize(json.StartsWith(Encoding.UTF8.Preamble) ? json[3..] : json, type)
                ?? throw new RequestRefusedException("The body is null.");
        }
        catch (JsonException fault)
        {
            throw new RequestRefusedException($"The body is wrong at {fault.Path}, line {fault.LineNumber + 1}. {fault.Message}");
        }
    }

    private static async Task<Answer> SendAsync(HttpRequest request, TopologyServer server, EditBatch batch)
    {
        var receipt = await server.SendAsync(batch with { IdempotencyKey = request.Headers["Idempotency-Key"].FirstOrDefault() });
        return new(receipt.Late, receipt.Sequence, receipt.IsRepeat);
    }
}
