using Fleet;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using NetTopologySuite.Geometries;
using TopologyDsl.Orleans;

var builder = Host.CreateEmptyApplicationBuilder(null);
builder.UseOrleans(silo => silo.AddTopology((Dispatch world) => world.Trucks));
using var host = builder.Build();
await host.StartAsync();
var client = host.Services.GetRequiredService<TopologyClient<Dispatch>>();
var batch = client.CreateBatch(DateTimeOffset.UnixEpoch);
batch.Set(world => world.Zones, "yard", new Point(5, 52).Buffer(1), new(Limit: 30));
batch.Set(world => world.Trucks, 7, 5, 52, new(Speed: 42));
await client.SendAsync(batch);
var receipt = await client.SendAsync(client.CreateBatch(DateTimeOffset.UnixEpoch.AddMinutes(1)));
await foreach (var each in client.ReadAsync(world => world.Speeding, through: receipt.Through))
    Console.WriteLine($"{each.Sequence} {each.Kind} {each.Source} {each.Target}");
await host.StopAsync();
