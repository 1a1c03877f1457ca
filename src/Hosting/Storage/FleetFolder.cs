using System.Text;
using System.Text.Json;

namespace TopologyDsl.Hosting;

/// <summary>
/// Upgrades the unnumbered data folder of FleetService 0.1.0, which kept requests as they came and events in a form of its own.
/// </summary>
internal static class FleetFolder
{
    private const int Positions = 1;
    private const int Zones = 2;
    private const int TruckRemoval = 3;

    private static readonly Schema Fleet = new(
        "Fleet",
        Space.Geographic,
        [new(0, "zones", ShapeKind.Polygon, KeyKind.Text, []), new(1, "trucks", ShapeKind.Point, KeyKind.Text, [])],
        Parameters: [],
        Rules: []
    );

    public static void Upgrade(Database old, Journal journal)
    {
        long lastEvent = old.Run("SELECT max(id) FROM events") as long? ?? 0;
        long beforeSnapshot =
            old.Run("SELECT min(id) - 1 FROM events WHERE command >= (SELECT min(id) FROM commands)") as long? ?? lastEvent;
        byte[] snapshot = old.Run("SELECT content FROM snapshot") as byte[] ?? [];
        journal.ReplaceSnapshot(stream => stream.Write(snapshot), Fleet, source: null, beforeSnapshot);
        foreach (var row in old.Rows("SELECT kind, body, received FROM commands ORDER BY id"))
        {
            var steps = StepsOf(row.GetInt32(0), (byte[])row[1], new(row.GetInt64(2), TimeSpan.Zero));
            journal.AddSteps(Bytes.Write(writer => steps.ForEach(step => StepCoding.Write(writer, step))));
        }

        CopyEvents(old, journal, beforeSnapshot);
        foreach (var row in old.Rows("SELECT key FROM keys ORDER BY command"))
            journal.AddReceipt(row.GetString(0), new([], lastEvent));
        old.Run("DROP TABLE snapshot; DROP TABLE commands; DROP TABLE events; DROP TABLE keys");
    }

    private static void CopyEvents(Database old, Journal journal, long beforeSnapshot)
    {
        using var events = new EventLines(old.Run("SELECT min(id) - 1 FROM events") as long? ?? 0);
        foreach (var row in old.Rows("SELECT json FROM events ORDER BY id"))
        {
            var json = JsonElement.Parse(row.GetString(0));
            var reason = Member(json, "reason")?.GetString() is { } text ? Enum.Parse<ExitReason>(text, ignoreCase: true) : ExitReason.None;
            var match = new UntypedMatch(TextOf(json, "zone"), TextOf(json, "truck"));
            var kind = TextOf(json, "event") == "enter" ? TransitionKind.Enter : TransitionKind.Exit;
            events.Add(TextOf(json, "rule"), new(match, kind, reason, TimeOf(json)));

            // No page may straddle the snapshot.
            if (events.Last == beforeSnapshot || events.Text.Length > 1 << 20)
            {
                journal.AddEvents(events);
                events.RestartAfter(events.Last);
            }
        }
        journal.AddEvents(events);
    }

    private static List<IStep> StepsOf(int kind, byte[] body, DateTimeOffset received)
    {
        if (kind is not (Positions or Zones))
        {
            var layer = Fleet.GetLayer(kind == TruckRemoval ? "trucks" : "zones");
            return [new Edit(layer) { Key = Encoding.UTF8.GetString(body), IsRemoval = true }, new EvaluationStep(Time: null)];
        }

        var json = JsonElement.Parse(RequestReader.AsUtf8(body).Span);
        if (kind == Zones)
            return [.. Member(json, "features")!.Value.EnumerateArray().Select(ZoneOf), new EvaluationStep(Time: null)];

        // 0.1.0 judged them by the latest of their own times.
        Edit[] moves = [.. Member(json, "positions")!.Value.EnumerateArray().Select(each => MoveOf(each, TimeOf(json) ?? received))];
        return [.. moves, new EvaluationStep(moves.Select(move => move.Time).Append(TimeOf(json)).Max() ?? received)];
    }

    private static Edit MoveOf(JsonElement position, DateTimeOffset otherwise) =>
        new(Fleet.GetLayer("trucks"))
        {
            Key = TextOf(position, "id"),
            Position = (TextValues.Number(TextOf(position, "lon"))!.Value, TextValues.Number(TextOf(position, "lat"))!.Value, 0),
            Time = TimeOf(position) ?? otherwise,
        };

    private static Edit ZoneOf(JsonElement zone)
    {
        var geometry = Member(zone, "geometry")!.Value;
        var edit = new Edit(Fleet.GetLayer("zones"))
        {
            Key = (Member(zone, "id") ?? Member(zone, "properties")!.Value.GetProperty("id")).ToString(),
        };
        string plain = $$"""{"type":"{{TextOf(geometry, "type")}}","coordinates":{{TextOf(geometry, "coordinates")}}}""";
        var reader = new Utf8JsonReader(Encoding.UTF8.GetBytes(plain));
        reader.Read();
        GeometryJson.Read(ref reader, edit, Space.Geographic);
        return edit;
    }

    private static DateTimeOffset? TimeOf(JsonElement json) => Member(json, "time") is { } time ? TextValues.Time(time.GetString()!) : null;

    private static string TextOf(JsonElement json, string name) => Member(json, name)!.Value.ToString();

    /// <summary>0.1.0 took names in any case, and the last of two.</summary>
    private static JsonElement? Member(JsonElement json, string name) =>
        json.EnumerateObject().LastOrDefault(member => member.Name.Equals(name, StringComparison.OrdinalIgnoreCase)).Value
            is { ValueKind: not (JsonValueKind.Undefined or JsonValueKind.Null) } value
            ? value
            : null;
}
