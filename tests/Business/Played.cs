using NetTopologySuite.Geometries;
using TopologyDsl.Cli;

namespace TopologyDsl.Tests.Business;

/// <summary>Plays the same edits on any of the three forms.</summary>
internal sealed class Played(Type form) : IDisposable
{
    private Driven _world = new((TopologyEngine)Activator.CreateInstance(form)!);

    public static TheoryData<string> FormNames => [nameof(Compiled), nameof(Attributed), nameof(Added)];

    public TopologyEngine Engine => _world.Engine;

    public static Played Of(string form) => new(typeof(Played).Assembly.GetType($"{typeof(Played).Namespace}.{form}")!);

    /// <summary>Fields that are not named keep their values.</summary>
    public void Set(string layer, string id, Geometry? geometry, Dictionary<string, object?> fields, DateTimeOffset time)
    {
        var view = ViewOf(layer);
        view.Apply(
            new()
            {
                Key = id,
                Time = time,
                Geometry = geometry as Polygon,
                Position = geometry is Point point ? (point.X, point.Y, 0) : null,
                Fields = [.. view.Fields.Select(ValueOf)],
            }
        );

        object? ValueOf(Field field) =>
            fields.GetValueOrDefault(field.Name.ToLowerInvariant(), field.Name is "speed" or "Speed" ? 0.0 : Update.Kept) switch
            {
                DateTimeOffset given when field.Type == FieldType.Text => given.ToString("O"),
                var value => value,
            };
    }

    public void Remove(string layer, string id, DateTimeOffset time) =>
        ViewOf(layer)
            .Apply(
                new()
                {
                    Key = id,
                    IsRemoval = true,
                    Time = time,
                }
            );

    public void SetParameter(int index, double value) => Engine.GetParameters()[index].BoxedValue = value;

    public List<Seen> Evaluate(DateTimeOffset time) => _world.Evaluate(new() { Time = time });

    public void Reload()
    {
        using var old = _world;
        _world = new Driven((TopologyEngine)Activator.CreateInstance(form)!).LoadedFrom(old);
    }

    public void Dispose() => _world.Dispose();

    private LayerView ViewOf(string name) =>
        LayerView.Of(Engine.GetLayers().Single(layer => layer.Name.Equals(name, StringComparison.OrdinalIgnoreCase)));
}
