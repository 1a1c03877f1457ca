using System.Text.Json;
using NetTopologySuite.Geometries;
using TopologyDsl.Cli;
using TopologyDsl.Tests.Cli;

namespace TopologyDsl.Tests.Business;

public class BusinessTests : ToolTests
{
    private static readonly JsonElement[] Cases =
    [
        .. File.ReadLines(Repository.PathOf("tests/Data/business.jsonl")).Select(line => JsonElement.Parse(line)),
    ];

    /// <summary>The rule that stands for each case in the three forms.</summary>
    private static readonly string[] Rules = ["Limit", "Assigned", "Grouped", "Morning", "Night", "Valid", "Smallest", "Nearest", "Idle"];

    /// <summary>The Thursday before the clocks go forward in Europe.</summary>
    private static readonly DateTimeOffset Start = new(2026, 3, 26, 22, 0, 0, TimeSpan.Zero);

    public static TheoryData<string> RuleNames => [.. Rules];

    [Theory]
    [MemberData(nameof(RuleNames))]
    public void A_case_gives_its_events_in_the_tool_and_in_all_three_forms(string rule)
    {
        var given = Cases[Array.IndexOf(Rules, rule)];
        JsonElement[] feed = [.. given.GetProperty("feed").EnumerateArray()];
        var expected = given.GetProperty("events").EnumerateArray().Select(each => string.Join(' ', each.EnumerateArray())).Order();

        var lines = Lines(
            TopoWithInput(string.Join('\n', feed), "run", Write("r.topo", given.GetProperty("rules").GetString()!), "--feed", "-")
        );

        Assert.Equal(
            expected,
            lines
                .Where(line => line.GetProperty("rule").GetString() != "Inside")
                .Select(line =>
                    (
                        $"{line.GetProperty("time").GetDateTimeOffset().ToUnixTimeSeconds()} {line.GetProperty("event")} "
                        + $"{line.GetProperty("source")} {line.Member("target")}"
                    ).Trim()
                )
                .Order()
        );
        Assert.All([nameof(Compiled), nameof(Attributed), nameof(Added)], form => Assert.Equal(expected, Play(form, feed, rule).Order()));
    }

    [Theory]
    [MemberData(nameof(Played.FormNames), MemberType = typeof(Played))]
    public void Seeded_histories_cut_by_snapshots_agree_with_an_oracle_that_looks_every_minute(string form)
    {
        for (int seed = 0; seed < 8; seed++)
        {
            var random = new Random(seed);
            var oracle = new MinuteOracle();
            using var world = Played.Of(form);
            List<string> events = [];
            var now = Start;
            for (int round = 0; round < 150; round++)
            {
                for (int edits = random.Next(4); edits > 0; edits--)
                    Edit(random, oracle, world, now, round);
                if (random.Next(15) == 0)
                    world.Reload();
                oracle.Tick(now);
                events.AddRange(world.Evaluate(now).Select(Describe));
                Assert.Equal(oracle.Events.Order(), events.Order());
                AssertExplanationsAgree(world.Engine, oracle);
                oracle.Events.Clear();
                events.Clear();

                for (int minutes = random.Next(5) == 0 ? random.Next(200) : random.Next(9); minutes > 0; minutes--)
                    oracle.Tick(now = now.AddMinutes(1));
                now = now.AddMinutes(1);
            }
        }
    }

    [Fact]
    public void A_late_burst_is_judged_by_the_times_of_its_fixes()
    {
        const string Rules = """
            space planar layer zones: polygon { hours: text? } layer cars: point TRACKED { speed: number }
            rule Open: zones contains cars during zones.hours pick zones by lowest area(zones) for 7 min linger 11 min
            rule Away: cars where speed < 50 and not cars in Open for 3 min
            rule Stray: no zones contains cars where not cars in Away during "00:30-01:00,02:00-22:00"
            """;
        var random = new Random(3);
        List<(long Time, string Row)> fixes = [];
        for (long time = 1; fixes.Count < 400; time += 60 * random.Next(1, 45))
        {
            fixes.Add(
                (time, $$"""{"layer":"cars","id":"a","time":{{time}},"lon":{{random.Next(99)}}.5,"lat":5,"speed":{{random.Next(99)}}""")
            );
        }

        var zones = MinuteOracle
            .Hours.Select(
                (hours, i) =>
                    JsonSerializer.Serialize(
                        new
                        {
                            layer = "zones",
                            id = i,
                            time = 0,
                            hours = hours.Text,
                            geometry = Wkt.Box(10 * i, 0, 25 * i + 20, 9).AsText(),
                        }
                    )
            )
            .ToList();

        string[] onTime = Events("", fixes.Select(fix => $"{fix.Row}}}"));

        Assert.InRange(onTime.Length, 400, 5000);
        Assert.Equal(onTime, Events("tracked", fixes.Select(fix => $"{fix.Row}}}")));
        Assert.Equal(onTime, Events("tracked", fixes.Select(fix => $"{fix.Row},\"received\":{fixes[^1].Time}}}")));

        string[] Events(string option, IEnumerable<string> rows) =>
            [
                .. TopoWithInput(
                    string.Join('\n', zones.Concat(rows)),
                    "run",
                    Write("r.topo", Rules.Replace("TRACKED", option)),
                    "--feed",
                    "-",
                    "--format=csv"
                )
                    .Output.Split('\n')
                    .Order(),
            ];
    }

    [Fact]
    public void A_feature_that_expires_hands_the_pick_on_at_that_time()
    {
        const string Rules = """
            space planar layer zones: polygon expire 100 s layer cars: point
            rule Best: zones contains cars pick zones by lowest area(zones) rule Out: cars where not cars in Best
            """;
        const string Feed = """
            {"layer":"zones","id":"small","time":0,"geometry":"POLYGON ((0 0,9 0,9 9,0 9,0 0))"}
            {"layer":"cars","id":"a","time":0,"geometry":"POINT (1 1)"}
            {"layer":"zones","id":"large","time":50,"geometry":"POLYGON ((0 0,99 0,99 99,0 99,0 0))"}
            {"time":999}
            """;

        var lines = Lines(TopoWithInput(Feed, "run", Write("r.topo", Rules), "--feed", "-"));

        Assert.Equal(
            ["0 enter small", "100 exit small", "100 enter large", "150 exit large", "150 enter a"],
            lines.Select(line =>
                $"{line.GetProperty("time").GetDateTimeOffset().ToUnixTimeSeconds()} {line.GetProperty("event")} "
                + $"{line.GetProperty("source")}"
            )
        );
    }

    [Fact]
    public void A_bad_schedule_in_a_field_is_refused_with_nothing_changed()
    {
        using var world = new Compiled();
        var good = new Compiled.ZonesFields(Hours: "Mo 10:00-11:00");
        world.Zones.Set("z", Wkt.Box(0, 0, 9, 9), good);

        var refusal = Assert.Throws<InvalidFeatureException>(() => world.Zones.SetFields("z", new(Hours: "mornings")));

        Assert.Contains("\"mornings\" is not a schedule", refusal.Message);
        Assert.Equal(good, world.Zones.GetFields("z"));
    }

    [Fact]
    public void A_rule_that_another_reads_cannot_be_removed_first()
    {
        using var world = new Compiled();

        Assert.Contains("'Idle' reads 'Inside'", Assert.Throws<InvalidOperationException>(() => world.RemoveRule(world.Inside.Id)).Message);
        Assert.True(world.RemoveRule(world.Idle.Id) && world.RemoveRule(world.Inside.Id));
    }

    [Fact]
    public void The_tool_reads_parameters_lists_and_times_as_people_write_them()
    {
        string rules = Write(
            "r.topo",
            """
            space planar param after: time = "2030-01-01" param vip: integer[] = [9] param hours: text = "24/7"
            layer cars: point key integer { seen: time, tags: text[] }
            forbid R: cars where seen > after and "b" in tags and id not in vip during hours
            """
        );
        string cars =
            "--layer=cars="
            + Write(
                "c.csv",
                "id,x,y,seen,tags\n1,0,0,2024-05-01 10:00,a; " + "b\n2,0,0,2024-05-01,b\n" + "3,0,0,2024-05-01,\n4,0,0,2020-01-01,b"
            );

        Assert.Equal(
            1,
            Assert.Single(Lines(Topo("check", rules, cars, "--param=after=2024-01-01", "--param=vip=2,7"))).GetProperty("source").GetInt32()
        );
        AssertRefused(Topo("check", rules, cars, "--param=hours=late"), "is not a schedule");
        AssertRefused(Topo("check", rules, cars, "--param=limit=1"), "they have after, vip, hours");
    }

    [Fact]
    public void A_warm_tick_allocates_nothing()
    {
        using var world = new Compiled();
        string[] ids = [.. Enumerable.Range(0, 200).Select(i => $"c{i}")];
        string[] groups = ["north"];
        world.Depots.Set("d", 5, 5);
        for (int i = 0; i < 4; i++)
        {
            world.Zones.Set(
                $"z{i}",
                Wkt.Box(10 * i, 0, 25 * i + 20, 9),
                new(ids[..9], groups, Hours: MinuteOracle.Hours[i].Text, Priority: i)
            );
        }

        long before = 0;
        for (int tick = 0; tick < 1400; tick++)
        {
            if (tick == 1100)
                before = GC.GetAllocatedBytesForCurrentThread();
            for (int i = 0; i < ids.Length; i++)
                world.Cars.Set(ids[i], (i + 7 * tick) % 200 + 0.5, 5, new((i + tick) % 100, groups));
            world.Evaluate(Start.AddMinutes(12 * tick));
        }

        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
    }

    /// <summary>Just after an evaluation, a pair matches if all its clauses hold or it lingers.</summary>
    private static void AssertExplanationsAgree(TopologyEngine engine, MinuteOracle oracle)
    {
        foreach (
            var rule in engine.GetRules().Where(rule => rule.Subject is null).Select(rule => engine.GetPairRule<string, string>(rule.Id))
        )
        {
            foreach (string source in oracle.Zones.Keys.Concat(oracle.Cars.Keys).Concat(oracle.Depots.Keys))
            {
                var why = rule.Why(source, "c1");
                Assert.True(
                    why.IsMatch
                        == (
                            why.Clauses.All(clause => clause.Holds) || why.Clauses[^1].Clause.StartsWith("linger", StringComparison.Ordinal)
                        ),
                    $"{rule}\n{why}"
                );
                Assert.DoesNotContain("the last evaluation", why.ToString());
            }
        }
    }

    private static string Describe(Seen seen) => $"{seen.Time:s} {seen.Rule} {seen.Kind} {seen.Source} {seen.Target}".Trim();

    private static void Edit(Random random, MinuteOracle oracle, Played world, DateTimeOffset now, int round)
    {
        string zone = $"z{random.Next(4)}";
        string car = $"c{random.Next(4)}";
        switch (random.Next(12))
        {
            case < 2:
                var box = new Envelope(random.Next(50), 50 + random.Next(1, 50), random.Next(50), 50 + random.Next(1, 50));
                var fields = new Zone(
                    [car],
                    [$"g{random.Next(2)}"],
                    Soon(),
                    Soon(),
                    MinuteOracle.Hours[random.Next(4)].Text,
                    round % 3 == 0 ? null : random.Next(3)
                );
                oracle.Zones[zone] = (box, fields);
                world.Set(
                    "zones",
                    zone,
                    Wkt.Box(box.MinX, box.MinY, box.MaxX, box.MaxY),
                    new()
                    {
                        ["assigned"] = fields.Assigned,
                        ["groups"] = fields.Groups,
                        ["opens"] = fields.Opens,
                        ["closes"] = fields.Closes,
                        ["hours"] = fields.Hours,
                        ["priority"] = fields.Priority,
                    },
                    now
                );
                break;
            case 2 when round % 2 == 0:
                oracle.Zones.Remove(zone);
                world.Remove("zones", zone, now);
                break;
            case 2:
                oracle.Cars.Remove(car);
                world.Remove("cars", car, now);
                break;
            case 3:
                world.SetParameter(round % 2, oracle.Parameters[round % 2] = random.Next(90));
                break;
            case 4:
                world.Set("depots", $"d{round % 3}", new Point(oracle.Depots[$"d{round % 3}"] = Somewhere()), [], now);
                break;
            default:
                string[] groups = [$"g{random.Next(3)}"];
                var (place, state) = oracle.Cars[car] = (Somewhere(), new(random.Next(3) * 40, groups));
                world.Set("cars", car, new Point(place), new() { ["speed"] = state.Speed, ["groups"] = groups }, now);
                break;
        }

        DateTimeOffset? Soon() => random.Next(3) == 0 ? null : now.AddMinutes(random.Next(-50, 300));

        Coordinate Somewhere() => new(random.NextDouble() * 100, random.NextDouble() * 100);
    }

    private static List<string> Play(string form, JsonElement[] feed, string rule)
    {
        using var world = Played.Of(form);
        List<Seen> events = [];
        foreach (var rows in feed.GroupBy(row => DateTimeOffset.FromUnixTimeSeconds(row.GetProperty("time").GetInt64())))
        {
            foreach (var row in rows)
            {
                var geometry = row.Member("geometry").Text() is { } wkt ? Wkt.Read(wkt) : null;
                var fields = row.Member("properties").IsPresent()
                    ? row.Member("properties").EnumerateObject().ToDictionary(each => each.Name, each => ValueOf(each.Value))
                    : [];
                if (row.Member("layer").Text() is { } layer)
                {
                    world.Set(
                        layer == "zones" && geometry is Point ? "depots" : layer,
                        row.GetProperty("id").GetString()!,
                        geometry,
                        fields,
                        rows.Key
                    );
                }

                if (row.Member("params").IsPresent())
                    world.SetParameter(0, row.Member("params").GetProperty("limit").GetDouble());
            }
            events.AddRange(world.Evaluate(rows.Key));
        }
        return
        [
            .. events
                .Where(seen => seen.Rule == rule)
                .Select(seen =>
                    $"{seen.Time!.Value.ToUnixTimeSeconds()} {seen.Kind.ToString().ToLowerInvariant()} {seen.Source} {seen.Target}".Trim()
                ),
        ];

        static object? ValueOf(JsonElement value) =>
            value.ValueKind switch
            {
                JsonValueKind.Number => value.GetDouble(),
                JsonValueKind.String => value.GetDateTimeOffset(),
                _ => value.Deserialize<string[]>(),
            };
    }
}
