using System.Globalization;
using Cluster;
using Microsoft.Extensions.Hosting;

CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;
if (args is ["silo", var store])
{
    using var silo = Hosts.CreateSilo(store, out int port);
    await silo.StartAsync();
    Console.WriteLine($"Ready on port {port}");
    await silo.WaitForShutdownAsync();
    return 0;
}

if (args is not [var command and ("replay" or "replay-csv" or "measure"), var redis])
{
    Console.Error.WriteLine("Usage: Cluster silo|replay|replay-csv|measure REDIS_HOST:PORT. run.sh does it all.");
    return 2;
}

using var client = Hosts.CreateClient(redis);
await client.StartAsync();
await (
    command == "measure"
        ? Overhead.MeasureAsync(client.Services, redis)
        : StormReplay.RunAsync(client.Services, asCsv: command == "replay-csv")
);
await client.StopAsync();
return 0;
