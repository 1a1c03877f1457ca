using FleetService;
using TopologyDsl.Hosting;

var builder = WebApplication.CreateSlimBuilder(args);
try
{
    var settings = builder.Configuration.Get<Settings>() ?? new();
    builder.WebHost.UseUrls(settings.Urls).ConfigureKestrel(kestrel => kestrel.Limits.MaxRequestBodySize = settings.MaxRequestBytes);
    builder.Logging.AddFilter("Microsoft.AspNetCore", LogLevel.Warning).AddFilter("Microsoft.Extensions.Hosting", LogLevel.Critical);
    builder
        .Services.AddProblemDetails()
        .ConfigureHttpJsonOptions(json => json.SerializerOptions.TypeInfoResolverChain.Add(WireJson.Default))
        .AddTopologyServer<Fleet>(settings.ApplyTo);

    await using var app = builder.Build();
    var server = app.Services.GetRequiredService<TopologyServer>();
    app.UseExceptionHandler().UseStatusCodePages();
    app.MapGroup("/topo").MapTopology();
    Routes.Map(app);
    await app.RunAsync();
    return server.HasFailed ? 1 : 0;
}
catch (Exception fault) when (fault is InvalidOperationException or IOException or UnauthorizedAccessException)
{
    await Console.Error.WriteLineAsync($"FleetService cannot start: {fault.Message}");
    return 2;
}
