using System.Globalization;
using Cluster;
using Microsoft.Extensions.Hosting;

CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;
if (args is ["silo", var store, .. var roles])
{
    var role = roles is [var name] ? Enum.Parse<SiloRole>(name, ignoreCase: true) : SiloRole.All;
    await using var silo = Hosts.CreateSilo(store, role, out int port);
    await silo.StartAsync();
    Console.WriteLine($"Serving at {silo.Urls.Single()}");
    Console.WriteLine($"Ready on port {port}");
    await silo.WaitForShutdownAsync();
    return 0;
}

if (args is not [var command and ("replay" or "replay-csv" or "buses" or "measure" or "parts"), var redis])
{
    Console.Error.WriteLine("Usage: Cluster silo|replay|replay-csv|buses|measure|parts REDIS_HOST:PORT. run.sh does it all.");
    return 2;
}

using var client = Hosts.CreateClient(redis);
await client.StartAsync();
await (
    command switch
    {
        "measure" => Overhead.MeasureAsync(client.Services, redis),
        "parts" => Overhead.MeasurePartsAsync(client.Services),
        "buses" => BusReplay.RunAsync(client.Services),
        _ => StormReplay.RunAsync(client.Services, asCsv: command == "replay-csv"),
    }
);
await client.StopAsync();
return 0;
