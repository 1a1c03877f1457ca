using System.Reflection;
using Microsoft.AspNetCore.Http;

namespace TopologyDsl.Hosting;

/// <summary>The live map and the description of the API, which are built into the assembly.</summary>
internal sealed class PageRoutes(ServerOptions options)
{
    private static readonly Assembly Own = typeof(PageRoutes).Assembly;

    public Task GetMapAsync(HttpContext context)
    {
        // The page finds the other routes beside itself, so its own path must be a folder.
        string path = context.Request.PathBase + context.Request.Path;
        if (!path.EndsWith('/'))
        {
            context.Response.Redirect($"./{path[(path.LastIndexOf('/') + 1)..]}/");
            return Task.CompletedTask;
        }

        string tileHost = options.Tiles is { } tiles ? string.Join('/', tiles.Split('/').Take(3)).Replace("{s}", "*") : "";
        context.Response.Headers.ContentSecurityPolicy =
            $"default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: {tileHost}; frame-ancestors 'none'; "
            + "base-uri 'none'";
        return SendAsync(context.Response, "map.html");
    }

    public Task GetTilesAsync(HttpContext context) =>
        context.Response.WriteJsonAsync(json =>
        {
            json.WriteString("url", options.Tiles);
            json.WriteString("credit", options.TileCredit);
        });

    public static Task GetFileAsync(HttpContext context) => SendAsync(context.Response, (string)context.Request.RouteValues["file"]!);

    public static Task GetApiAsync(HttpContext context) => SendAsync(context.Response, "openapi.json");

    private static async Task SendAsync(HttpResponse response, string name)
    {
        await using var content = Own.GetManifestResourceStream(name)
            ?? throw new RequestRefusedException("There is no such file.", status: 404);
        response.ContentLength = content.Length;
        response.Headers.XContentTypeOptions = "nosniff";
        response.ContentType = Path.GetExtension(name) switch
        {
            ".html" => "text/html; charset=utf-8",
            ".js" => "text/javascript; charset=utf-8",
            ".css" => "text/css; charset=utf-8",
            ".json" => "application/json",
            _ => "text/plain; charset=utf-8",
        };
        await content.CopyToAsync(response.Body);
    }
}
