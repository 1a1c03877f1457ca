using System.Text;
using System.Text.Json;
using Microsoft.Data.Sqlite;
using TopologyDsl.Hosting;
using static TopologyDsl.Tests.Serving.ServerClient;

namespace TopologyDsl.Tests.Serving;

/// <summary>Nothing that was acknowledged is lost or repeated, whatever happens to the process or its disk.</summary>
public sealed class KillTests : ServeTests
{
    private const string Changing = """
        space geographic
        layer zones: polygon { limit: number }
        layer devices: point expire 40 s { speed: number }
        layer crowd: point
        rule In: zones contains devices margin 2 km
        rule Dwell: zones contains devices for DWELL s linger 3 s
        rule Fast: zones contains devices where speed > limit + DWELL
        rule Busy: zones contains at least 3 devices
        """;

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public async Task Killed_at_random_in_snapshots_and_with_changed_rules_it_logs_what_one_engine_does(int seed)
    {
        var random = new Random(seed);
        var oracle = new OneEngine(this);
        string crowd = string.Concat(
            Enumerable.Range(0, 20_000).Select(id => $$"""{"layer":"crowd","id":{{id}},"time":0,"x":9,"y":9}""" + "\n")
        );
        List<string> requests = [crowd + Zone("yard") + Zone("lot", 0.5, 2)];
        int sent = 0;
        for (int life = 0; life < 7; life++)
        {
            string rules = Changing.Replace("DWELL", life / 2 % 2 == 0 ? "4" : "9");
            Write("rules.topo", rules);

            // With a snapshot after every commit, nearly all of the writer's time goes to those.
            using var server = Serve($"--limit=SnapshotAfterBytes={(life % 3 == 1 ? 1 : 100_000_000)}");
            if (life > 0 && (await server.UpdateAsync(requests[sent], key: $"{sent}")).GetProperty("repeated").GetBoolean())
            {
                oracle.Play(requests[sent++]);
                oracle.Use(rules);
            }
            else
            {
                oracle.Use(rules);
                if (life == 0)
                    await server.UpdateAsync(requests[0], key: "0");
                oracle.Play(requests[sent++]);
            }

            // The tool gives no time to what changed rules report at once.
            Assert.Equal(oracle.Events(), (await server.EventsAsync()).Select(TimedBrief), (one, served) =>
                served.EndsWith(one, StringComparison.Ordinal)
            );
            var killing = Task.Delay(random.Next(200, 700)).ContinueWith(_ => server.Kill(), TaskScheduler.Default);
            await Assert.ThrowsAsync<HttpRequestException>(async () =>
            {
                for (; ; oracle.Play(requests[sent++]))
                {
                    requests.Add(RandomRequest(random, time: 3 * sent));
                    await server.UpdateAsync(requests[sent], key: $"{sent}");
                }
            });
            await killing;
        }

        Assert.Equal(["Busy", "Dwell", "Fast", "In"], oracle.Events().Select(told => told.Split(' ')[1]).Distinct().Order());
    }

    [SkippableFact]
    public async Task A_full_disk_refuses_requests_and_loses_nothing()
    {
        Outside.Require(Outside.Find("prlimit") is not null, "It needs prlimit, of util-linux, to stop the files from growing.");
        var start = StartInfo();
        string[] command = ["-c", "trap '' XFSZ; exec \"$@\"", "sh", start.FileName];
        start.FileName = "sh";
        foreach (var (place, word) in command.Index())
            start.ArgumentList.Insert(place, word);
        int acknowledged = 0;

        using (var server = new ServeProcess(start))
        {
            await server.UpdateAsync(Zone("yard"));
            Outside.Run("prlimit", $"--pid={server.Id}", "--fsize=300000:");
            while ((await server.SendAsync("POST", "/updates", Fix($"{acknowledged}", 1, 0.5))).IsSuccessStatusCode)
                acknowledged++;

            Assert.Contains("not stored", await server.RefusalAsync(507, "POST", "/osmand", "id=refused&lat=0.5&lon=0.5"));
            Assert.Equal("Degraded", await server.TextAsync("GET", "/health"));
            Assert.Equal(acknowledged, (await server.GetAsync("/rules/In/matches")).GetProperty("count").GetInt32());

            Outside.Run("prlimit", $"--pid={server.Id}", "--fsize=unlimited:");
            await server.UpdateAsync(Fix($"{acknowledged++}", 1, 0.5));
            Assert.Equal("Healthy", await server.TextAsync("GET", "/health"));
        }

        using var restarted = Serve();
        Assert.Equal(Enumerable.Range(0, acknowledged).Select(id => $"In enter yard {id}"), await restarted.BriefsAsync());
    }

    [Fact]
    public async Task A_backup_that_is_taken_under_load_restores_to_one_commit()
    {
        using (var server = Serve())
        {
            await server.UpdateAsync(Zone("yard") + Fix("first", 1, 0.5), key: "first");
            var backup = server.Http.GetByteArrayAsync("/backup");
            for (int id = 0; !backup.IsCompleted; id++)
                await server.UpdateAsync(Fix($"{id}", 2, 0.5));
            server.Kill();
            Directory.Delete(PathOf("data"), recursive: true);
            Directory.CreateDirectory(PathOf("data"));
            Write("data/journal.db", await backup);
        }

        using var restored = Serve();
        int entered = (await restored.EventsAsync()).Length;
        var repeat = await restored.UpdateAsync(Zone("yard") + Fix("first", 1, 0.5), key: "first");
        await restored.TextAsync("DELETE", "/layers/zones/yard");

        Assert.True(repeat.GetProperty("repeated").GetBoolean());
        Assert.Equal(
            (await restored.BriefsAsync())[..entered].Order(),
            (await restored.BriefsAsync(entered)).Select(exit => exit.Replace("exit", "enter")).Order()
        );
    }

    [Fact]
    public void A_folder_that_is_in_use_or_from_a_newer_release_is_refused()
    {
        using (var server = Serve())
        {
            AssertRefused(Repository.Run(StartInfo()), "one-writer.lock");
            Assert.Equal(0, server.Stop());
        }

        using (var database = new Database(PathOf("data/journal.db"), SqliteOpenMode.ReadWrite))
        {
            Assert.Equal(1L, database.Run("PRAGMA user_version"));
            database.Run("PRAGMA user_version = 2");
        }
        AssertRefused(Repository.Run(StartInfo()), "format 2, from a newer release");
    }

    private static string TimedBrief(JsonElement told) => $"{(told.TryGetProperty("time", out var time) ? time : null)} {Brief(told)}";

    private static string RandomRequest(Random random, int time) =>
        string.Concat(
            Enumerable
                .Range(time + 1, 3)
                .Select(second => Fix($"{random.Next(12)}", second, 3 * random.NextDouble(), speed: random.Next(45, 70)))
        );

    /// <summary>The same requests through <c>topo run</c>, whose state goes over to each new set of rules after a clean stop.</summary>
    private sealed class OneEngine(KillTests files)
    {
        private readonly StringBuilder _unplayed = new();
        private readonly List<string> _events = [];
        private string? _rules;

        public void Play(string lines) => _unplayed.Append(lines);

        public void Use(string rules)
        {
            if (_rules is not null)
                Events();
            _rules = rules;
        }

        public List<string> Events()
        {
            var result = TopoWithInput(
                _unplayed.ToString(),
                "run",
                files.Write("one.topo", _rules!),
                "--feed=-",
                $"--state={files.PathOf("one.state")}"
            );
            _events.AddRange(Lines(result).Select(TimedBrief));
            _unplayed.Clear();
            return _events;
        }
    }
}
