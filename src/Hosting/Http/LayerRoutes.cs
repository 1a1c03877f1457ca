using System.Text.Json;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using TopologyDsl.Shapes;

namespace TopologyDsl.Hosting;

/// <summary>The routes that edit and read features.</summary>
internal sealed class LayerRoutes(IBackend backend, ServerOptions options, Bodies bodies)
{
    private const string GeoJson = "application/geo+json";

    public Task PostUpdatesAsync(HttpContext context) => EditAsync(context, "updates", (reader, body) => reader.ReadFeed(body));

    public Task PostAsync(HttpContext context)
    {
        string layer = NameOf(context);
        return EditAsync(context, $"post {layer}", (reader, body) => reader.ReadGeoJson(body, layer));
    }

    public Task PutAsync(HttpContext context)
    {
        string layer = NameOf(context);
        string id = IdOf(context.Request) ?? throw NoId();
        return EditAsync(context, $"put {layer} {id}", (reader, body) => reader.ReadGeoJson(body, layer, id));
    }

    public Task DeleteAsync(HttpContext context)
    {
        string layer = NameOf(context);
        string id = IdOf(context.Request) ?? throw NoId();
        return EditAsync(context, $"delete {layer} {id}", (reader, _) => reader.ReadRemoval(layer, id));
    }

    public async Task GetAsync(HttpContext context)
    {
        var query = QueryOf(context) with { Id = IdOf(context.Request) };
        var slice = await backend.ReadFeaturesAsync(query);
        if (query.Id is null)
        {
            await WriteSlicesAsync(context, query, slice, (json, feature, layer) => json.WriteFeature(feature, layer));
            return;
        }

        if (slice.Features is not [var only])
            throw new RequestRefusedException($"The layer '{query.Layer}' has no feature {BadEditException.Quote(query.Id)}.", status: 404);
        await using var json = context.Response.BeginJson(GeoJson);
        json.WriteFeature(only, slice.Layer);
    }

    /// <summary>For the map: each point as its id and two numbers in one flat array, which is a fifth of the GeoJSON.</summary>
    public async Task GetPointsAsync(HttpContext context)
    {
        var query = QueryOf(context) with { OnlyPositions = true };
        await WriteSlicesAsync(context, query, await backend.ReadFeaturesAsync(query), (json, feature, _) =>
        {
            if (feature.Position is not var (x, y, _))
                return;

            json.WriteStringValue(LayerSchema.TextOf(feature.Key));
            json.WriteNumberValue(x);
            json.WriteNumberValue(y);
        });
    }

    private static string NameOf(HttpContext context) => (string)context.Request.RouteValues["name"]!;

    private static RequestRefusedException NoId() => new("Give the feature's id, in the path or as ?id=.");

    /// <summary>The query takes what no path can hold, such as "..".</summary>
    private static string? IdOf(HttpRequest request)
    {
        if (request.RouteValues["id"] is not string id)
            return request.Parameter("id");
        if (!id.Contains('%'))
            return id;

        // The server decodes everything but %2F, so its path has the same text for "a/b" and "a%2Fb".
        string[] segments = request.HttpContext.Features.GetRequiredFeature<IHttpRequestFeature>().RawTarget.Split('?')[0].Split('/');
        return Uri.UnescapeDataString(string.Join('/', segments[^(id.AsSpan().Count('/') + 1)..]));
    }

    private FeatureQuery QueryOf(HttpContext context)
    {
        if (context.Request.Parameter("bbox") is not { } text)
            return new(NameOf(context), []);

        bool isGeographic = backend.Schema.Space == Space.Geographic;
        double?[] numbers = Array.ConvertAll(text.Split(','), number => TextValues.Number(number));
        if (numbers is not [{ } west, { } south, { } east, { } north] || south > north || (west > east && !isGeographic))
            throw new RequestRefusedException("The bbox is four numbers: west,south,east,north.");

        // A box or a shape may reach across the antimeridian.
        var box = new Box(west, south, west > east ? east + 360 : east, north);
        return new(NameOf(context), isGeographic ? [box, box.Shifted(-360), box.Shifted(360)] : [box]);
    }

    private async Task WriteSlicesAsync(
        HttpContext context,
        FeatureQuery query,
        FeatureSlice slice,
        Action<Utf8JsonWriter, FeatureUpdate, LayerSchema> write
    )
    {
        await using var json = context.Response.BeginJson(query.OnlyPositions ? "application/json" : GeoJson);
        await context.Response.StartAsync();
        json.WriteStartObject();
        if (!query.OnlyPositions)
            json.WriteString("type", "FeatureCollection");
        json.WriteStartArray(query.OnlyPositions ? "points" : "features");
        while (true)
        {
            foreach (var feature in slice.Features)
                write(json, feature, slice.Layer);
            if (slice.Next is not { } next || context.RequestAborted.IsCancellationRequested)
                break;

            json.Flush();
            await context.Response.BodyWriter.FlushAsync();
            slice = await backend.ReadFeaturesAsync(query with { From = next });
        }
        json.WriteEndArray();
        json.WriteEndObject();
    }

    private async Task EditAsync(HttpContext context, string operation, Func<RequestReader, ReadOnlyMemory<byte>, Batch> read)
    {
        using var body = await bodies.ReadAsync(context.Request);
        var idempotency = Idempotency.Of(context.Request.Headers["Idempotency-Key"], operation, body.Bytes.Span);
        var receipt = await backend.SubmitAsync(schema =>
        {
            var batch = read(new(schema, options), body.Bytes);
            batch.Idempotency = idempotency;
            return [batch];
        });
        await context.Response.WriteJsonAsync(json =>
        {
            json.WriteNumber("sequence"u8, receipt.Sequence);
            json.WriteNumber("late"u8, receipt.Late);
            json.WriteNumber("ignored"u8, receipt.Ignored);
            json.WriteBoolean("repeated"u8, receipt.IsRepeat);
        });
    }
}
