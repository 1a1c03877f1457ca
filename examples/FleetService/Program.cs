using FleetService;
using Microsoft.Data.Sqlite;
using TopologyDsl;

var builder = WebApplication.CreateSlimBuilder(args);
try
{
    var settings = builder.Configuration.Get<Settings>() ?? new();
    settings.Check();
    builder.WebHost.UseUrls(settings.Urls).ConfigureKestrel(kestrel => kestrel.Limits.MaxRequestBodySize = settings.MaxRequestBytes);
    builder.Logging.AddFilter("Microsoft.AspNetCore", LogLevel.Warning);
    builder
        .Services.AddProblemDetails()
        .ConfigureHttpJsonOptions(json => json.SerializerOptions.TypeInfoResolverChain.Add(WireJson.Default));
    builder
        .Services.AddSingleton(settings)
        .AddSingleton<Journal>()
        .AddSingleton<Ledger>()
        .AddSingleton<EventStream>()
        .AddSingleton<Writer>();
    builder.Services.AddHostedService(services => services.GetRequiredService<Writer>());

    await using var app = builder.Build();
    var writer = app.Services.GetRequiredService<Writer>();
    app.UseExceptionHandler().UseStatusCodePages().Use(new Gatekeeper(settings).InvokeAsync);
    Routes.Map(app);
    await app.RunAsync();
    return writer.HasFailed ? 1 : 0;
}
catch (Exception fault)
    when (fault is InvalidOperationException or IOException or UnauthorizedAccessException or SnapshotException or SqliteException)
{
    await Console.Error.WriteLineAsync($"FleetService cannot start: {fault.Message}");
    return 2;
}
