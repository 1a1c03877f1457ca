using System.Text;
using Microsoft.AspNetCore.Http;

namespace TopologyDsl.Hosting;

/// <summary>The routes of tracker apps. Each answers as its app expects, once the fixes are stored.</summary>
internal sealed class DeviceRoutes(IBackend backend, DeviceIntake devices, Bodies bodies)
{
    public async Task OsmAndAsync(HttpContext context)
    {
        var request = context.Request;
        string? query = request.QueryString.Value;
        using var body = await bodies.ReadAsync(request);
        bool isJson = body.Length > 0 && request.ContentType?.StartsWith("application/json", StringComparison.OrdinalIgnoreCase) == true;
        await SubmitAsync("osmand", body.Length + (query?.Length ?? 0), (_, fixes) =>
            fixes.Add(isJson ? OsmAnd.Read(AppJson.Parse(body.Bytes)) : OsmAnd.Read(query, Encoding.UTF8.GetString(body.Bytes.Span)))
        );
    }

    public async Task OwnTracksAsync(HttpContext context)
    {
        var request = context.Request;
        using var body = await bodies.ReadAsync(request);
        string? named = OwnTracks.IdOf(request.Headers["X-Limit-U"], request.Headers["X-Limit-D"])
            ?? OwnTracks.IdOf(request.Query["u"], request.Query["d"]);
        await SubmitAsync("owntracks", body.Length, (layer, fixes) =>
        {
            if (OwnTracks.Read(body.Bytes, named, layer) is { } fix)
                fixes.Add(fix);
        });
        await AnswerAsync(context.Response, "[]");
    }

    public async Task OverlandAsync(HttpContext context)
    {
        using var body = await bodies.ReadAsync(context.Request);
        string? named = context.Request.Query["id"].FirstOrDefault();
        await SubmitAsync("overland", body.Length, (_, fixes) =>
        {
            foreach (var item in Overland.ItemsOf(AppJson.Parse(body.Bytes)))
            {
                devices.Attempt("overland", () =>
                {
                    if (Overland.Read(item, named) is { } fix)
                        fixes.Add(fix);
                });
            }
        });
        await AnswerAsync(context.Response, """{"result":"ok"}""");
    }

    private static Task AnswerAsync(HttpResponse response, string json)
    {
        response.ContentType = "application/json";
        response.ContentLength = json.Length;
        return response.WriteAsync(json);
    }

    private Task<Receipt> SubmitAsync(string protocol, int bytes, Action<LayerSchema, List<DeviceFix>> read) =>
        backend.SubmitAsync(schema => [devices.Take(schema, protocol, bytes, read)]);
}
