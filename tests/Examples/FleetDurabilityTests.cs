using System.Net;
using System.Text.Json;

namespace TopologyDsl.Tests.Examples;

/// <summary>Ways in which FleetService could acknowledge a request and then lose it, or tell of something that never happened.</summary>
public sealed class FleetDurabilityTests : IDisposable
{
    private const string Yard = FleetServiceTests.Yard;

    private readonly DirectoryInfo _data = Directory.CreateTempSubdirectory();

    public void Dispose() => _data.Delete(recursive: true);

    [Theory]
    [InlineData("journal.db-wal", "delete", "acknowledged but are missing")]
    [InlineData("journal.db-wal", "halve", "acknowledged but are missing")]
    [InlineData("journal.db-wal", "flip", "acknowledged but are missing")]
    [InlineData("journal.db", "delete", "missing or empty")]
    [InlineData("journal.db", "empty", "missing or empty")]
    [InlineData("acknowledged", "flip", "is damaged")]
    public async Task A_damaged_folder_is_refused_and_left_as_it_is(string file, string damage, string says)
    {
        using (var service = new FleetProcess(_data.FullName))
        {
            await service.PostAsync("/zones", Yard);
            for (int truck = 0; truck < 5; truck++)
                await service.PostAsync("/positions", InYard($"{truck}"));
        }
        Damage(Path.Combine(_data.FullName, file), damage);
        var before = ReadJournal();

        var result = Repository.Run(FleetProcess.StartInfo(["--urls", "http://127.0.0.1:0", "--data", _data.FullName]));

        Assert.Equal(2, result.ExitCode);
        Assert.Contains(says, result.Error);
        Assert.Equal(before, ReadJournal());
    }

    [Fact]
    public async Task Every_id_reaches_its_own_truck()
    {
        string[] inPath = ["KA/12", "KA%2F12", "a b?c#d", "100%", "Åsa/", "zones"];
        string[] inQuery = ["..", "."];
        using var service = new FleetProcess(_data.FullName);
        await service.PostAsync("/zones", Yard);
        foreach (string id in inPath.Concat(inQuery))
            await service.PostAsync("/positions", InYard(id));
        var routes = inPath
            .Select(Uri.EscapeDataString)
            .Select(id => (Zones: $"/trucks/{id}/zones", Truck: $"/trucks/{id}"))
            .Concat(inQuery.Select(id => (Zones: $"/trucks/zones?id={id}", Truck: $"/trucks?id={id}")));

        foreach (var (zones, truck) in routes)
        {
            Assert.Equal("""["yard"]""", await service.Client.GetStringAsync(zones));
            (await service.Client.DeleteAsync(truck)).EnsureSuccessStatusCode();
            Assert.Equal(HttpStatusCode.NotFound, (await service.Client.GetAsync(zones)).StatusCode);
        }
    }

    [Fact]
    public async Task A_stream_from_now_opens_with_its_place()
    {
        using var service = new FleetProcess(_data.FullName);
        await service.PostAsync("/zones", Yard);
        await service.PostAsync("/positions", InYard("t"));

        using var stream = new StreamReader(await service.Client.GetStreamAsync("/events"));

        Assert.Equal("id: 1", await stream.ReadLineAsync());
    }

    [Fact]
    public async Task A_key_is_refused_for_another_request_even_after_a_kill()
    {
        using (var killed = new FleetProcess(_data.FullName))
            await killed.PostAsync("/positions", InYard("k1"), key: "k");
        using var service = new FleetProcess(_data.FullName);
        using var removal = new HttpRequestMessage(HttpMethod.Delete, "/trucks/k1") { Headers = { { "Idempotency-Key", "k" } } };

        Assert.Equal(HttpStatusCode.UnprocessableEntity, (await service.SendAsync("/positions", InYard("k2"), key: "k")).StatusCode);
        Assert.Equal(HttpStatusCode.UnprocessableEntity, (await service.Client.SendAsync(removal)).StatusCode);
        Assert.True((await service.PostAsync("/positions", InYard("k1"), key: "k")).GetProperty("repeated").GetBoolean());
    }

    [Fact]
    public async Task A_fast_clock_fires_no_timer_of_another_truck()
    {
        using var service = new FleetProcess(_data.FullName);
        await service.PostAsync("/zones", Yard);
        await service.PostAsync("/positions", InYard("staying", DateTimeOffset.UtcNow.AddMinutes(-6)));

        var receipt = await service.PostAsync("/positions", InYard("fast", DateTimeOffset.UtcNow.AddMinutes(4.9)));

        // Each has entered the yard, and neither has dwelt.
        Assert.Equal(2, receipt.GetProperty("lastEventId").GetInt64());
    }

    private static string InYard(string id, DateTimeOffset? time = null) =>
        $$"""{"positions":[{"id":{{JsonSerializer.Serialize(id)}},"lon":0.5,"lat":0.5,"time":{{JsonSerializer.Serialize(time)}}}]}""";

    private static void Damage(string path, string damage)
    {
        byte[] bytes = File.ReadAllBytes(path);
        File.Delete(path);
        if (damage == "flip")
            bytes[bytes.Length / 4] ^= 0xFF;
        if (damage != "delete")
        {
            File.WriteAllBytes(
                path,
                damage switch
                {
                    "halve" => bytes[..(bytes.Length / 2)],
                    "empty" => [],
                    _ => bytes,
                }
            );
        }
    }

    private string[] ReadJournal() =>
        [
            .. _data
                .GetFiles("journal.db*")
                .Where(file => file is { Length: > 0, Name: not "journal.db-shm" })
                .Select(file => Convert.ToHexString(File.ReadAllBytes(file.FullName)))
                .Order(),
        ];
}
