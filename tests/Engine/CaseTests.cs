using System.Text.Json;

namespace TopologyDsl.Tests.Engine;

/// <summary>Situations that geofencing users run into, each a rule file, a feed and the events to expect.</summary>
public class CaseTests
{
    public static TheoryData<string> Names => [.. Cases.Keys];

    internal static Dictionary<string, JsonElement> Cases { get; } =
        Directory
            .GetFiles(Repository.PathOf("tests/Data"), "*-cases.jsonl")
            .SelectMany(File.ReadLines)
            .Select(line => JsonElement.Parse(line))
            .ToDictionary(each => each.GetProperty("name").GetString()!);

    [Theory]
    [MemberData(nameof(Names))]
    public void The_events_are_as_expected(string name)
    {
        using var world = Build.Topo(Cases[name].GetProperty("rules").GetString()!).Start();
        var events = new List<string>();
        long? time = null;
        foreach (var row in Cases[name].GetProperty("feed").EnumerateArray())
        {
            if (DueAt(row) != time)
                Evaluate();
            time = DueAt(row);
            Apply(world, row);
        }

        Evaluate();
        Assert.Equal(Expected(name), events.Order());

        void Evaluate() =>
            events.AddRange(
                time is null
                    ? []
                    : world
                        .Evaluate(new() { Time = DateTimeOffset.FromUnixTimeSeconds(time.Value) })
                        .Select(seen =>
                            $"{seen.Time!.Value.ToUnixTimeSeconds()} {(seen.Kind == TransitionKind.Enter ? "enter" : "exit")} {seen.Source} {seen.Target}".Trim()
                        )
            );
    }

    /// <summary>The time of the evaluation that a row belongs to.</summary>
    internal static long DueAt(JsonElement row) =>
        (row.TryGetProperty("received", out var received) ? received : row.GetProperty("time")).GetInt64();

    internal static IEnumerable<string> Expected(string name) =>
        Cases[name].GetProperty("events").EnumerateArray().Select(each => string.Join(' ', each.EnumerateArray())).Order();

    private static void Apply(Driven world, JsonElement row)
    {
        if (Get("layer")?.GetString() is not { } layer)
            return;
        if (Get("remove") is not null)
        {
            world.Remove(layer, Get("id")!.Value.GetString()!);
            return;
        }

        world.Set(
            layer,
            Get("id")!.Value.GetString()!,
            Get("geometry") is { } geometry ? Wkt.Read(geometry.GetString()!) : null,
            Get("properties")?.EnumerateObject().ToDictionary(field => field.Name, field => (object?)field.Value.GetDouble()),
            Get("floor")?.GetDouble(),
            Get("ceiling")?.GetDouble(),
            DateTimeOffset.FromUnixTimeSeconds(Get("time")!.Value.GetInt64())
        );

        JsonElement? Get(string property) => row.TryGetProperty(property, out var value) ? value : null;
    }
}
