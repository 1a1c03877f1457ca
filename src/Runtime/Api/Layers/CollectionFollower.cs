using System.Collections;
using System.Collections.Specialized;
using System.ComponentModel;

namespace TopologyDsl;

/// <summary>
/// Mirrors an observable collection into a layer. A refused item throws from the call that changed the collection. The
/// layer then stays as it was, and catches up with the whole collection at the next change.
/// </summary>
internal sealed class CollectionFollower<TItem, TKey, TFields> : IDisposable
    where TItem : notnull
    where TKey : notnull
{
    private readonly Layer<TKey, TFields> _layer;
    private readonly IEnumerable<TItem> _items;
    private readonly Func<TItem, Feature<TKey, TFields>> _toFeature;

    /// <summary>By identity, because an item's own hash may change with its properties.</summary>
    private readonly Dictionary<INotifyPropertyChanged, TKey> _keysOfWatched = new(ReferenceEqualityComparer.Instance);
    private readonly HashSet<INotifyPropertyChanged> _watched = new(ReferenceEqualityComparer.Instance);
    private readonly HashSet<TKey> _keys = [];
    private bool _isBehind;

    public CollectionFollower(Layer<TKey, TFields> layer, IEnumerable<TItem> items, Func<TItem, Feature<TKey, TFields>> toFeature)
    {
        (_layer, _items, _toFeature) = (layer, items, toFeature);
        Apply([], [.. items]);
        ((INotifyCollectionChanged)items).CollectionChanged += OnCollectionChanged;
        layer.Engine.Followers.Add(this);
    }

    public void Dispose()
    {
        ((INotifyCollectionChanged)_items).CollectionChanged -= OnCollectionChanged;
        UnwatchAll();
        _layer.Engine.Followers.Remove(this);
    }

    private static TItem[] Cast(IList? items) => items is null ? [] : [.. items.Cast<TItem>()];

    private void OnCollectionChanged(object? sender, NotifyCollectionChangedEventArgs change)
    {
        if (change.Action == NotifyCollectionChangedAction.Reset)
            _isBehind = true;
        if (change.Action != NotifyCollectionChangedAction.Move)
            Update(Cast(change.OldItems), Cast(change.NewItems));
    }

    private void OnItemChanged(object? sender, PropertyChangedEventArgs change)
    {
        _isBehind |= sender is not TItem;
        TItem[] changed = sender is TItem item ? [item] : [];
        Update(changed, changed);
    }

    private void Update(TItem[] gone, TItem[] come)
    {
        bool startOver = _isBehind;
        _isBehind = true;
        if (startOver)
        {
            UnwatchAll();
            come = [.. _items];
        }
        else
        {
            foreach (var item in gone.OfType<INotifyPropertyChanged>().Where(_watched.Remove))
                item.PropertyChanged -= OnItemChanged;
        }

        // Watched before it is judged, so that mending a refused item brings it in.
        Watch(come);
        Apply(startOver ? [.. _keys] : [.. gone.Select(TakeKey)], come);
        _isBehind = false;
    }

    private TKey TakeKey(TItem item) =>
        item is INotifyPropertyChanged watched && _keysOfWatched.Remove(watched, out var key) ? key : _toFeature(item).Key;

    private void Apply(HashSet<TKey> gone, TItem[] come)
    {
        var features = Array.ConvertAll(come, item => _toFeature(item));
        var fresh = new HashSet<TKey>();
        foreach (var key in features.Select(feature => feature.Key))
        {
            if (!fresh.Add(key) || (_keys.Contains(key) && !gone.Contains(key)))
                throw _layer.Store.Refusal(key, "two items of the followed collection have this id");
        }

        _layer.Apply(gone.Except(fresh), features);
        _keys.ExceptWith(gone);
        _keys.UnionWith(fresh);
        Watch(come);
        for (int i = 0; i < come.Length; i++)
        {
            if (come[i] is INotifyPropertyChanged item)
                _keysOfWatched[item] = features[i].Key;
        }
    }

    private void Watch(TItem[] items)
    {
        foreach (var item in items.OfType<INotifyPropertyChanged>().Where(_watched.Add))
            item.PropertyChanged += OnItemChanged;
    }

    private void UnwatchAll()
    {
        foreach (var item in _watched)
            item.PropertyChanged -= OnItemChanged;
        _watched.Clear();
        _keysOfWatched.Clear();
    }
}
