using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace TopologyDsl.Hosting;

/// <summary>Adds a topology's routes to an application.</summary>
public static class TopologyRoutes
{
    /// <summary>
    /// Maps the routes of <c>topo serve</c>, which <c>openapi.json</c> describes. Call it on a group to give them a prefix.
    /// </summary>
    public static IEndpointConventionBuilder MapTopology(this IEndpointRouteBuilder endpoints)
    {
        ArgumentNullException.ThrowIfNull(endpoints);
        var server = ServerOf(endpoints.ServiceProvider);
        var bodies = new Bodies(server.Options);
        var layers = new LayerRoutes(server.Backend, server.Options, bodies);
        var devices = new DeviceRoutes(server.Backend, server.Devices, bodies);
        var pages = new PageRoutes(server.Options);
        var all = endpoints.MapGroup("");

        Map("POST", "/updates", layers.PostUpdatesAsync);
        Map("GET", "/events", server.Events.GetAsync);
        Map("GET", "/rules", server.Rules.ListAsync);
        Map("GET", "/rules/{name}/matches", server.Rules.GetMatchesAsync);
        Map("GET", "/rules/{name}/why", server.Rules.WhyAsync);
        Map("POST", "/layers/{name}", layers.PostAsync);
        Map("GET", "/layers/{name}/{**id}", layers.GetAsync);
        Map("PUT", "/layers/{name}/{**id}", layers.PutAsync);
        Map("DELETE", "/layers/{name}/{**id}", layers.DeleteAsync);
        Map("GET", "/backup", new BackupRoute(server.Backend).GetAsync);

        Map("GET POST", "/osmand", devices.OsmAndAsync, Access.Device);
        Map("POST", "/owntracks", devices.OwnTracksAsync, Access.Device);
        Map("POST", "/overland", devices.OverlandAsync, Access.Device);

        Map("GET", "/", pages.GetMapAsync, Access.Page);
        Map("GET", "/map/{file}", PageRoutes.GetFileAsync, Access.Page);
        Map("GET", "/map/tiles", pages.GetTilesAsync);
        Map("GET", "/map/points/{name}", layers.GetPointsAsync);
        Map("GET", "/openapi.json", PageRoutes.GetApiAsync, Access.Page);
        all.MapHealthChecks("/health");
        all.MapPrometheusScrapingEndpoint("/metrics").RequireTopologyAccess();
        return all;

        void Map(string methods, string pattern, RequestDelegate route, Access access = Access.Operator) =>
            all.MapMethods(pattern, methods.Split(' '), server.Gatekeeper.Guard(route, access));
    }

    /// <summary>
    /// Gives routes of your own the server's checks of the key, the host and the origin. A <see cref="RequestRefusedException"/> that they
    /// throw is answered as problem details.
    /// </summary>
    public static TBuilder RequireTopologyAccess<TBuilder>(this TBuilder routes)
        where TBuilder : IEndpointConventionBuilder
    {
        routes.Add(endpoint =>
            endpoint.RequestDelegate = ServerOf(endpoint.ApplicationServices).Gatekeeper.Guard(endpoint.RequestDelegate!, Access.Operator)
        );
        return routes;
    }

    private static TopologyServer ServerOf(IServiceProvider services) =>
        services.GetService<TopologyServer>() ?? throw new InvalidOperationException("Call AddTopologyServer on the services first.");
}
